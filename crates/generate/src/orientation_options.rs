//! The options that choose an orientation set, declared once for every command that takes them.

/// Declares a struct of options whose first fields choose an orientation set, and its `choice`.
///
/// A struct flattened into each would not do, since users set these as fields of their own.
#[doc(hidden)]
#[macro_export]
macro_rules! with_orientation_options {
    ($(#[$attribute:meta])* pub struct $name:ident { $($own_fields:tt)* }) => {
        $(#[$attribute])*
        pub struct $name {
            /// A named orientation set; to generate, fourfold if no set is given
            #[cfg_attr(feature = "clap", arg(long))]
            pub symmetry: Option<$crate::Symmetry>,
            /// The magnitude of a named set's gradients; by default √2 for threefold and otherwise 1, or as measured in a scan
            #[cfg_attr(feature = "clap", arg(long, value_name = "M", allow_negative_numbers = true))]
            pub slope: Option<f64>,
            /// Exactly these gradients, such as "1,0;0,1;-1,0;0,-1"; to generate, they must surround zero, or be two opposite ones for ridges
            #[cfg_attr(feature = "clap", arg(long, allow_hyphen_values = true))]
            pub gradients: Option<$crate::Gradients>,
            /// Miller families, such as "111;001", with every member that faces upward; (001) is that one plane
            #[cfg_attr(feature = "clap", arg(long, value_name = "FAMILIES", allow_hyphen_values = true))]
            pub miller: Option<$crate::Families>,
            /// The substrate plane of the Miller families; by default 001, or 0001 if hexagonal
            #[cfg_attr(feature = "clap", arg(long, value_name = "PLANE", allow_hyphen_values = true))]
            pub substrate: Option<String>,
            /// The crystal system of the Miller families; by default cubic
            #[cfg_attr(feature = "clap", arg(long))]
            pub crystal: Option<$crate::Crystal>,
            /// The ratio c/a of a hexagonal crystal; by default the ideal 1.633
            #[cfg_attr(feature = "clap", arg(long, value_name = "RATIO"))]
            pub c_over_a: Option<f64>,
            /// The angle between the cut and the substrate plane
            #[cfg_attr(feature = "clap", arg(long, value_name = "DEGREES", allow_negative_numbers = true))]
            pub miscut: Option<f64>,
            /// Where the miscut points, such as [110] or 30deg; by default along the crystal's a axis
            #[cfg_attr(feature = "clap", arg(long, value_name = "DIRECTION", allow_hyphen_values = true))]
            pub miscut_direction: Option<String>,
            /// Leave out the members of Miller families whose gradient's magnitude is above this
            #[cfg_attr(feature = "clap", arg(long, value_name = "M", allow_negative_numbers = true))]
            pub max_slope: Option<f64>,
            $($own_fields)*
        }

        impl $name {
            fn choice(&self) -> $crate::internal::Choice<'_> {
                $crate::internal::Choice {
                    symmetry: self.symmetry,
                    slope: self.slope,
                    gradients: self.gradients.as_ref(),
                    miller: self.miller.as_ref(),
                    substrate: self.substrate.as_deref(),
                    crystal: self.crystal,
                    c_over_a: self.c_over_a,
                    miscut: self.miscut,
                    miscut_direction: self.miscut_direction.as_deref(),
                    max_slope: self.max_slope,
                }
            }
        }
    };
}
