"""From printed tables to one publication: totals, trees and links."""
