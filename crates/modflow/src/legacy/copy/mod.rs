//! A copy of a model's own files, with a project's changes and wells.
