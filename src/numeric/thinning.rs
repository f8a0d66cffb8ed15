//! Lines with fewer points.

/// A line without the points that change it by under `tolerance` (Douglas and Peucker 1973).
pub fn simplified(line: &[[f64; 2]], tolerance: f64) -> Vec<[f64; 2]> {
    simplified_unevenly(line, [tolerance; 2])
}

/// As [`simplified`], with a tolerance for each axis.
pub fn simplified_unevenly(line: &[[f64; 2]], tolerances: [f64; 2]) -> Vec<[f64; 2]> {
    if line.len() < 3 {
        return line.to_vec();
    }
    let (per_x, per_y) = (1.0 / tolerances[0], 1.0 / tolerances[1]);
    let mut kept = vec![line[0]];
    let (mut first, mut ends) = (0, vec![line.len() - 1]);
    while let Some(&last) = ends.last() {
        let ([x0, y0], [x1, y1]) = (line[first], line[last]);
        let (dx, dy) = ((x1 - x0) * per_x, (y1 - y0) * per_y);
        let length = (dx * dx + dy * dy).sqrt();
        let (cos, sin) = if length > 0.0 { (dx / length, dy / length) } else { (1.0, 0.0) };
        let (along, across) = ([cos * per_x, sin * per_y], [-sin * per_x, cos * per_y]);
        let (mut farthest, mut greatest) = (None, 1.0);
        for (index, point) in (first + 1..).zip(&line[first + 1..last]) {
            let (x, y) = (point[0] - x0, point[1] - y0);
            let aside = x * across[0] + y * across[1];
            let beyond = (x * along[0] + y * along[1] - 0.5 * length).abs() - 0.5 * length;
            let squared = aside * aside + if beyond > 0.0 { beyond * beyond } else { 0.0 };
            if squared > greatest {
                (farthest, greatest) = (Some(index), squared);
            }
        }
        if let Some(index) = farthest {
            ends.push(index);
        } else {
            kept.push(line[last]);
            first = last;
            ends.pop();
        }
    }
    kept
}
