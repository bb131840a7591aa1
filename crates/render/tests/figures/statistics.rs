//! Charts of statistics.
