//! Lessons on model averaging, each computed live.
//!
//! A [`Lesson`] is data: paragraphs, controls and two functions. `study` does the slow work and
//! gives plain [`Findings`], so it can run in a worker. `show` turns them into an [`Exhibit`] of
//! two charts and a table, quickly enough to follow a slider.

mod averaging;
mod cobaya;
pub mod cosmology;
mod early_dark_energy;
mod exhibit;
mod hubble;
mod lesson;
mod lindley;
mod occam;
pub mod sampling;
pub mod toy;

pub use cobaya::{is_from_lesson, present};
pub use exhibit::{Exhibit, Scene};
pub use lesson::{Chains, Control, Findings, Inputs, Job, Kind, Lesson, Step};

/// The lessons, in the order of a lecture.
pub static ALL: &[Lesson] = &[
    averaging::LESSON,
    toy::LESSON,
    occam::LESSON,
    early_dark_energy::LESSON,
    hubble::LESSON,
    lindley::LESSON,
];

/// The place in [`ALL`] of the lesson with this name.
pub fn place(name: &str) -> Option<usize> {
    ALL.iter().position(|lesson| lesson.name == name)
}

/// The first five of [`ALL`]. Kept for released programs, since its length is part of its type.
pub static LESSONS: [Lesson; 5] =
    [averaging::LESSON, toy::LESSON, occam::LESSON, early_dark_energy::LESSON, hubble::LESSON];

/// The place in [`LESSONS`] of the lesson with this name.
pub fn find(name: &str) -> Option<usize> {
    LESSONS.iter().position(|lesson| lesson.name == name)
}
