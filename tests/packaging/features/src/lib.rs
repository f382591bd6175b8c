//! The library that `user.c` links.

depot::export_c!();
fleet::export_c!();
loose::export_c!();
modes::export_c!();
observer::export_c!();
requirements::export_c!();
