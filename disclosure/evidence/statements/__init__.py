"""A release as statements about its cells, and the reasoning with them that the other folders share."""
