"""What the tracker has found its input to be, said in a few lines; and what of that is implausible."""
