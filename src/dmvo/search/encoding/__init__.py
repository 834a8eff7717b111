"""What all searches on the two vectors MS and OS share. Section numbers are the paper's."""
