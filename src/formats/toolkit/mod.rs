//! What the readers are built from. Nothing here knows any format.
//!
//! A reader is a [`format::Format`]. It claims files from the [`listing`], and reads them as a
//! [`job`]: it says in a [`layout`] what the cells mean, and [`rows`] streams them into chains.

pub mod agreement;
pub mod arrays;
pub mod assumptions;
pub mod binary;
mod builder;
pub mod checks;
mod damage;
pub mod data;
pub mod derived;
pub mod extra_prior;
pub mod format;
pub mod inspection;
pub mod job;
pub mod kind;
pub mod layout;
pub mod listing;
mod meaning;
pub mod plan;
pub mod positional;
pub mod questions;
pub mod regression;
pub mod rows;
pub mod score;
pub mod vocabulary;
