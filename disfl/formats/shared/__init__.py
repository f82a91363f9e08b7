"""What several families of formats have in common: times, speakers, columns and turns."""
