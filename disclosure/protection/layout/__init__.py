"""The user's own files again, with their figures protected, and a workbook for a release from records.

A file is opened as `pages` of cells. `placing` finds the cells that the audit has read, and `examining` decides on
every other. `delimited` and `workbook` build the new file from those cells alone, with the formatting that openpyxl or
`ods_styles` reads. `building` reads it back. `releases` does all that for a true table, and `bulletin` for records.
"""
