"""Sums and ratios that cues suggest, and the test of each against the printed figures."""
