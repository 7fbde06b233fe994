//! Joining the parts of a line, whatever their order and direction.

use gis::Point;

/// Joining takes time in the square of the parts, so more than these are left as they are.
const MOST_PARTS: usize = 5000;

pub(super) fn distance(from: Point, to: Point) -> f64 {
    (to[0] - from[0]).hypot(to[1] - from[1])
}

/// In map units.
pub(super) fn length(line: &[Point]) -> f64 {
    line.windows(2).map(|ends| distance(ends[0], ends[1])).sum()
}

/// One of the parts in a chain.
pub(super) struct Link {
    pub part: usize,
    pub is_reversed: bool,
    /// In the chain's direction.
    pub vertices: Vec<Point>,
}

impl Link {
    fn ends(&self) -> [Point; 2] {
        [self.vertices[0], self.vertices[self.vertices.len() - 1]]
    }

    fn reverse(&mut self) {
        self.vertices.reverse();
        self.is_reversed = !self.is_reversed;
    }
}

/// Parts that follow each other.
pub(super) struct Chain(pub Vec<Link>);

impl Chain {
    /// Joins the nearest ends first, while they are within `reach` and the chain is not closed.
    /// Each chain runs the way that most of its length was drawn.
    pub fn join(parts: &[Vec<Point>], reach: f64) -> Vec<Self> {
        let link = |(part, vertices): (usize, &Vec<Point>)| {
            (!vertices.is_empty()).then(|| Link {
                part,
                is_reversed: false,
                vertices: vertices.clone(),
            })
        };
        let mut loose: Vec<Link> = parts.iter().enumerate().rev().filter_map(link).collect();
        let mut chains = Vec::new();
        while let Some(first) = loose.pop() {
            let mut chain = Self(vec![first]);
            while parts.len() <= MOST_PARTS && chain.extend(&mut loose, reach).is_some() {}
            let lead =
                |link: &Link| length(&link.vertices) * if link.is_reversed { -1.0 } else { 1.0 };
            // Two halves that differ only by rounding go by the first.
            if chain.0.iter().map(lead).sum::<f64>() < -1e-6 * chain.length() {
                chain.reverse();
            }
            chains.push(chain);
        }
        chains
    }

    fn extend(&mut self, loose: &mut Vec<Link>, reach: f64) -> Option<()> {
        let own = self.ends();
        if reach.is_finite() && own[0] == own[1] {
            return None;
        }
        // Among equal gaps, the parts keep the order and direction of the file.
        let joins = [(1, 0), (0, 1), (1, 1), (0, 0)].into_iter().flat_map(|(at, end)| {
            let links = loose.iter().enumerate().rev();
            links.map(move |(index, link)| (distance(own[at], link.ends()[end]), index, at, end))
        });
        let (_, index, at, end) =
            joins.filter(|join| join.0 <= reach).min_by(|a, b| a.0.total_cmp(&b.0))?;
        let mut link = loose.remove(index);
        if at == end {
            link.reverse();
        }
        self.0.insert(at * self.0.len(), link);
        Some(())
    }

    pub fn reverse(&mut self) {
        self.0.reverse();
        self.0.iter_mut().for_each(Link::reverse);
    }

    pub fn ends(&self) -> [Point; 2] {
        [self.0[0].ends()[0], self.0[self.0.len() - 1].ends()[1]]
    }

    pub fn length(&self) -> f64 {
        self.0.iter().map(|link| length(&link.vertices)).sum()
    }

    /// The widest gap between one part and the next.
    pub fn widest_gap(&self) -> f64 {
        let gap = |pair: &[Link]| distance(pair[0].ends()[1], pair[1].ends()[0]);
        self.0.windows(2).map(gap).fold(0.0, f64::max)
    }

    pub fn vertices(&self) -> Vec<Point> {
        self.0.iter().flat_map(|link| &link.vertices).copied().collect()
    }
}

#[cfg(test)]
mod tests {
    use rand::rngs::Xoshiro256PlusPlus;
    use rand::seq::SliceRandom;
    use rand::{RngExt, SeedableRng};

    use super::*;

    #[test]
    fn shuffled_and_reversed_parts_give_the_line_that_was_cut() {
        let mut random = Xoshiro256PlusPlus::seed_from_u64(3);
        for _ in 0..100 {
            let line: Vec<Point> = (0..8).map(|at| [f64::from(at), random.random()]).collect();
            let mut parts: Vec<Vec<Point>> = line.windows(2).map(<[Point]>::to_vec).collect();
            parts.shuffle(&mut random);
            parts[..2].iter_mut().for_each(|part| part.reverse());
            let [chain] = &Chain::join(&parts, 0.0)[..] else { panic!("not one chain") };
            let mut vertices = chain.vertices();
            vertices.dedup();
            assert_eq!(vertices, line);
        }
    }
}
