"""The C preprocessor, working on tokens so that each keeps its place in the source.

It follows the one that p4c runs: `cpp -C -undef -nostdinc -x assembler-with-cpp`.
"""

from p4interp.frontend.preprocessor.directives import Preprocessor

__all__ = ["Preprocessor"]
