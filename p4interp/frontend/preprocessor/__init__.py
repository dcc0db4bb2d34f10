"""The C preprocessor, working on tokens so that each keeps its place in the source."""

from p4interp.frontend.preprocessor.directives import Preprocessor

__all__ = ["Preprocessor"]
