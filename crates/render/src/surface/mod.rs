//! Pictures of surfaces.

mod animation;
mod camera;
mod figure;
mod files;
mod fit;
mod key;
mod layout;
mod map;
mod paint;
mod palette;
mod panel;
mod scene;
mod source;
#[cfg(test)]
mod tests;
mod view;

pub use figure::draw_surfaces;
pub(crate) use files::draw_files;
pub use fit::draw_fit;
pub(crate) use map::draw_maps;
pub use panel::Panel;
