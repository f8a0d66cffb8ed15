//! Figures, tables and samples as files for other programs.
