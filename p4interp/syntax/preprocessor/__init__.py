"""The C preprocessor, working on tokens so that each keeps its place in the source."""

from p4interp.syntax.preprocessor.directives import Preprocessor

__all__ = ["Preprocessor"]
