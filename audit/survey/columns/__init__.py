"""What each column of a sheet becomes, in the light of its cells and of the rest of the sheet."""
