"""The n-fold engine for long tables: its methods in order, cheapest first. They need a layout with no groups."""

from disclosure.bounds.ledger import Ledger
from disclosure.bounds.nfold.bases import MAX_POSITIONS, complete_moves, find_templates
from disclosure.bounds.nfold.first import first_table
from disclosure.bounds.nfold.graver_steps import graver_steps
from disclosure.bounds.nfold.layers import Layers
from disclosure.bounds.nfold.merged import merged_by_duals, merged_by_moves
from disclosure.bounds.nfold.moves import Moves, short_moves
from disclosure.bounds.nfold.spread import spread_layers
from disclosure.bounds.nfold.two_layer import FEW_HELPERS, two_layer_steps
from disclosure.bounds.nfold.walks import Walker
from disclosure.bounds.nfold.windows import windows


def nfold_steps(ledger: Ledger) -> None:
    """The pass that needs no basis and no solver, and reaches nearly every bound."""
    layout = ledger.program.layout
    if layout is None or layout.grouped:
        return
    layers = Layers(ledger, layout)
    # In a few large layers, the pass with side steps would walk the same way again for most bounds.
    if ledger.settled is not None or layers.count > FEW_HELPERS or layers.moving().sum() <= MAX_POSITIONS:
        two_layer_steps(Walker(layers), short_moves(layout, layers.moving()))


def nfold_bounds(ledger: Ledger) -> None:
    """The methods for the last few bounds."""
    layout = ledger.program.layout
    if layout is None or layout.grouped:
        return
    layers, recut = Layers(ledger, layout), ledger.program.recut
    moves = _by_moves(layers)
    cuts = [(layers, moves)]
    # Large layers make large windows. The few cells that need one are often plain when the table is cut another way.
    if not moves.complete and ledger.open().any() and recut is not None and (crosswise := recut()) is not None:
        other = Layers(ledger, crosswise)
        cuts.append((other, _by_moves(other)))
    for cut in cuts:
        _by_spreading(*cut)
    if ledger.open().any():
        windows(layers, moves)


def _by_moves(layers: Layers) -> Moves:
    """Work with the best moves that can be had, and return them."""
    ledger, layout = layers.ledger, layers.layout
    walker = Walker(layers)
    basis = complete_moves(layout, layers.moving(), ledger.control)
    moves = short_moves(layout, layers.moving(), layers.fullness()) if basis is None else basis
    # That no Graver element improves is a proof for whole numbers only.
    proving = moves.complete and ledger.program.integral
    if proving:
        merged_by_moves(walker, moves)
    two_layer_steps(walker, moves, side_steps=True)
    if proving and ledger.open().any() and (templates := find_templates(layout, moves, ledger.control)):
        graver_steps(layers, moves, templates)
    if not proving and ledger.open().any():
        merged_by_duals(layers, with_rest=False)
    return moves


def _by_spreading(layers: Layers, moves: Moves) -> None:
    ledger, a1 = layers.ledger, layers.layout.a1
    # The other layers can add something only where a linking sum covers several positions.
    for with_rest in (False, True) if a1.nnz > a1.shape[0] else (False,):
        if with_rest and not (moves.complete and ledger.program.integral) and ledger.open().any():
            merged_by_duals(layers, with_rest)
        if not moves.complete and ledger.open().any():
            spread_layers(layers, moves, with_rest)


def nfold_first_table(ledger: Ledger) -> None:
    layout = ledger.program.layout
    if layout is not None and not layout.grouped:
        first_table(Layers(ledger, layout))
