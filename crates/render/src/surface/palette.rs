//! The colours of a surface. Each scheme varies in lightness and along blue-yellow, which grey
//! print and red-green colour blindness leave readable.

use crate::page::Rgb;

pub const RIDGE: Rgb = [255, 255, 255];
pub const VALLEY: Rgb = [18, 20, 28];
pub const WALL: Rgb = [176, 176, 180];
/// Side counts below and above these share the end colours.
pub const SIDES: std::ops::RangeInclusive<u32> = 3..=10;
/// Where the light comes from, in degrees from +x. It lies on no mirror line of the three-, four-
/// or sixfold sets, so each of their orientations gets its own grey.
const LIGHT: f64 = 105.0;

/// The colour of a facet lit from the top of the page, warm if it faces right and cool if left.
/// `steepest` is the slope that gets the full contrast.
pub fn orientation([p, q]: [f64; 2], steepest: f64) -> Rgb {
    let sine = |slope: f64| slope / slope.hypot(1.0);
    let tilt = if steepest > 0.0 { sine(p.hypot(q)) / sine(steepest) } else { 0.0 };
    let (across, toward) = (LIGHT.to_radians() - (-q).atan2(-p)).sin_cos();
    let (light, warmth) = (tilt * toward, tilt * across);
    from_oklab(0.675 + 0.20 * light, 0.022 * warmth - 0.004, 0.085 * warmth + 0.018 * light)
}

/// For a share of the way up the colour bar.
pub fn height(share: f64) -> Rgb {
    colorous::VIRIDIS.eval_continuous(share.clamp(0.0, 1.0)).into_array()
}

/// For a share of the way up a colour bar with zero in the middle.
pub fn difference(share: f64) -> Rgb {
    colorous::RED_BLUE.eval_continuous(1.0 - share.clamp(0.0, 1.0)).into_array()
}

pub fn sides(count: u32) -> Rgb {
    let (fewest, most) = SIDES.into_inner();
    let share = f64::from(count.clamp(fewest, most) - fewest) / f64::from(most - fewest);
    colorous::PLASMA.eval_continuous(0.08 + 0.84 * share).into_array()
}

/// How squarely, from 0 to 1, a facet faces a lamp above the viewer's left shoulder. The gradient
/// is taken to the viewer's right and away from the viewer.
fn lamplight([p, q]: [f64; 2]) -> f64 {
    ((0.6 * p + 0.3 * q + 0.74) / (p * p + q * q + 1.0).sqrt()).clamp(0.0, 1.0)
}

/// The factor by which that lamp dims a facet's own colour.
pub fn shade(gradient: [f64; 2]) -> f32 {
    (0.5 + 0.5 * lamplight(gradient)) as f32
}

/// The colour of one material under that lamp: warm in the light and cool in the shade.
pub fn lit(gradient: [f64; 2]) -> Rgb {
    let light = lamplight(gradient);
    from_oklab(0.42 + 0.45 * light, 0.012 * light - 0.008, 0.13 * light - 0.065)
}

/// Ottosson's Oklab, in which equal steps look equal, to sRGB.
fn from_oklab(lightness: f64, a: f64, b: f64) -> Rgb {
    const TO_CONES: [[f64; 2]; 3] =
        [[0.396_338, 0.215_804], [-0.105_561, -0.063_854], [-0.089_484, -1.291_486]];
    const TO_RGB: [[f64; 3]; 3] = [
        [4.076_742, -3.307_712, 0.230_970],
        [-1.268_438, 2.609_757, -0.341_319],
        [-0.004_196, -0.703_419, 1.707_615],
    ];
    let [long, medium, short] = TO_CONES.map(|row| (lightness + row[0] * a + row[1] * b).powi(3));
    TO_RGB.map(|row| {
        let linear = (row[0] * long + row[1] * medium + row[2] * short).clamp(0.0, 1.0);
        let encoded = if linear < 0.003_130_8 {
            12.92 * linear
        } else {
            1.055 * linear.powf(1.0 / 2.4) - 0.055
        };
        (255.0 * encoded).round() as u8
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    fn least_grey_step(colours: impl Iterator<Item = Rgb>) -> f64 {
        let mut greys: Vec<_> = colours
            .map(|[r, g, b]| 0.299 * f64::from(r) + 0.587 * f64::from(g) + 0.114 * f64::from(b))
            .collect();
        greys.sort_by(f64::total_cmp);
        greys.windows(2).map(|pair| pair[1] - pair[0]).fold(f64::MAX, f64::min)
    }

    #[test]
    fn colours_stay_apart_in_grey() {
        for fold in [3, 4, 6] {
            let gradients = (0..fold)
                .map(|k| (std::f64::consts::TAU * f64::from(k) / f64::from(fold)).sin_cos());
            assert!(
                least_grey_step(gradients.map(|(q, p)| orientation([p, q], 1.0))) > 10.0,
                "{fold}"
            );
        }
        assert!(least_grey_step(SIDES.map(sides)) > 10.0);
    }
}
