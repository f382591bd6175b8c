//! Reads models and their settings.
