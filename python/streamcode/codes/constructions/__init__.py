"""The constructions, a file each. Every one writes a b x n parity-check matrix H."""

from . import a, b, c, d, fong_khisti, martinian_trott, mds

AUTOMATIC = tuple(each.CONSTRUCTION for each in (mds, c, martinian_trott, b, d, a))
"""In the order that "auto" tries them. C is early because it is sparse."""

CONSTRUCTIONS = (*AUTOMATIC, fong_khisti.CONSTRUCTION)
