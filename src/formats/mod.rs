//! Groups files into runs and streams their bytes into them.
