"""What every stage works in: columns of labels, and numbers as people write them."""
