//! Figures and tables, each laid out once.
