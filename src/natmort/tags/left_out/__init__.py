"""Terms that the file offers and the model of F lacks. Whatever F may not do, M does for it."""
