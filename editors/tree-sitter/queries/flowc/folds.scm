[(segment) (declaration) (list)] @fold
