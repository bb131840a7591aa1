//! The sets of junctions that level edges and level facets join.

/// A union-find that also knows in which periodic image each member touches its set.
pub struct LevelSets {
    members: Vec<Member>,
}

#[derive(Clone, Copy, Default)]
pub struct Member {
    /// Once the sets are [finished](LevelSets::finish), the junction that stands for the set.
    pub set: u32,
    /// The boxes by which the junction is moved to lie with that one.
    pub image: [i16; 2],
    /// Of the one that stands for a set: whether it holds a level facet.
    pub has_facet: bool,
    /// Of the one that stands for a set: whether it wraps the box.
    pub is_endless: bool,
}

/// A junction, moved by whole boxes.
pub type Placed = (u32, [i16; 2]);

impl LevelSets {
    pub fn new(junctions: usize) -> LevelSets {
        let alone = |set| Member { set, ..Member::default() };
        LevelSets { members: (0..junctions as u32).map(alone).collect() }
    }

    pub fn join(&mut self, a: Placed, b: Placed) {
        let (a, b) = (self.root(a), self.root(b));
        let [(kept, kept_image), (other, other_image)] = if a.0 <= b.0 { [a, b] } else { [b, a] };
        let image = [0, 1].map(|k| other_image[k].wrapping_sub(kept_image[k]));
        let joined = self.members[other as usize];
        let root = &mut self.members[kept as usize];
        root.has_facet |= joined.has_facet;
        root.is_endless |= joined.is_endless || (kept == other && image != [0, 0]);
        if kept != other {
            self.members[other as usize] = Member { set: kept, image, ..joined };
        }
    }

    /// Records that a level facet has this corner.
    pub fn add_facet(&mut self, corner: Placed, is_endless: bool) {
        let (set, _) = self.root(corner);
        self.members[set as usize].has_facet = true;
        self.members[set as usize].is_endless |= is_endless;
    }

    pub fn finish(mut self) -> Vec<Member> {
        // A parent has a lower number than its child, and so is finished first.
        for junction in 0..self.members.len() {
            self.skip_parent(junction);
        }
        self.members
    }

    /// The junction that stands for the set, where it lies if the set holds this one.
    fn root(&mut self, (mut junction, mut image): Placed) -> Placed {
        while self.members[junction as usize].set != junction {
            self.skip_parent(junction as usize);
            let member = self.members[junction as usize];
            image = [0, 1].map(|k| image[k].wrapping_sub(member.image[k]));
            junction = member.set;
        }
        (junction, image)
    }

    fn skip_parent(&mut self, junction: usize) {
        let parent = self.members[self.members[junction].set as usize];
        let member = &mut self.members[junction];
        member.set = parent.set;
        member.image = [0, 1].map(|k| member.image[k].wrapping_add(parent.image[k]));
    }
}
