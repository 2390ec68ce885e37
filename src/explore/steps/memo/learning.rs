//! Runs a step that the memo does not know, and adds its leaf to the decision tree.

use super::{DecisionNode, IS_LEAF, Leaf, Memo, TAG_BITS, UNKNOWN, WayInfo, index};
use crate::explore::packed::{Codec, Naming, PartKey};
use crate::explore::steps::stepper::{Answer, Question, Way};
use crate::explore::steps::{Flags, Interruption, Mask, StateSpace, Stepper};
use crate::explore::thresholds::{LATER_BITS, ROOT_BITS, SECOND_BITS};
use crate::verdict::Standings;
use crate::vm::Actor;

impl Memo {
    #[cold]
    #[inline(never)]
    pub(super) fn learn(
        &mut self,
        space: &StateSpace<'_>,
        question: usize,
        state: &[u64],
    ) -> Result<u32, Interruption> {
        let (codec, answer, ways) = loop {
            space.budget.check()?;
            let mut answer = Stepper(space).ask(self.questions[question], state)?;
            let intern = |codec: &mut Codec, way: Way| {
                let relinks = way.changes.relinks && codec.naming == Naming::Objects;
                Ok::<_, Interruption>((space.intern(codec, way.changes)?, way.label, relinks))
            };
            let ways: Vec<_> = match std::mem::take(&mut answer.ways) {
                ways if ways.is_empty() => Vec::new(),
                ways => space.with_codec(|codec| {
                    ways.into_iter()
                        .map(|way| intern(codec, way))
                        .collect::<Result<_, _>>()
                })??,
            };
            let codec = space.codec.read();
            if codec.words_needed() > self.words {
                return Err(Interruption::Narrow);
            }
            if codec.epoch == answer.epoch {
                break (codec, answer, ways);
            }
        };
        if codec.epoch != self.epoch || self.bytes() as u64 > space.budget.memo_allowance() {
            self.epoch = codec.epoch;
            self.forget();
        }
        let mut leaf = leaf_for(space, &answer);
        leaf.standings = self
            .standings
            .insert_full(standings_for(self.questions[question], &answer))
            .0 as u32;
        (leaf.first, leaf.ways) = (self.ways.len() as u32, ways.len() as u32);
        leaf.flags.set(Flags::SEVERAL, ways.len() > 1);
        for (codes, mut label, relinks) in ways {
            let mut info = WayInfo {
                advanced: label.step.advanced,
                ..WayInfo::default()
            };
            info.flags.set(Flags::RELINKS, relinks);
            info.flags.set(Flags::FINISHES, label.finishes);
            if space.plan.builds_graph {
                let shift = |&(key, code): &(PartKey, u32)| match key {
                    PartKey::Process(pid) => {
                        Some((pid, codec.field(key)?.get(self.bits, state), code))
                    }
                    _ => None,
                };
                (label.shifts, label.relinks) = (codes.iter().filter_map(shift).collect(), relinks);
                info.label = space.labels.lock().insert_full(label).0 as u32;
            }
            leaf.flags |= info.flags;
            self.add_way(&codec, &codes, info);
        }
        self.leaves.push(leaf);
        let link = (self.leaves.len() as u32 - 1) << TAG_BITS | leaf.tag();
        let place = self.grow_path(&codec, question, &answer.reads, state);
        self.links[place] = link;
        Ok(link)
    }

    fn bytes(&self) -> usize {
        size_of_val(&self.links[..])
            + size_of_val(&self.tests[..])
            + size_of_val(&self.leaves[..])
            + size_of_val(&self.changes[..])
            + size_of_val(&self.ways[..])
    }

    fn add_way(&mut self, codec: &Codec, codes: &[(PartKey, u32)], info: WayInfo) {
        let start = self.changes.len();
        self.changes.resize(start + self.words, u64::MAX);
        self.changes.resize(start + 2 * self.words, 0);
        let (kept, set) = self.changes[start..].split_at_mut(self.words);
        for (field, code) in codes
            .iter()
            .filter_map(|&(key, code)| Some((codec.field(key)?, code)))
        {
            field.put(self.bits, kept, 0);
            field.put(self.bits, set, code);
        }
        self.ways.push(info);
    }

    /// Follows the tests of the parts that were read, adding those that are missing, to the link
    /// where the leaf belongs.
    fn grow_path(
        &mut self,
        codec: &Codec,
        question: usize,
        reads: &[PartKey],
        state: &[u64],
    ) -> usize {
        let mut place = question;
        for (position, field) in reads
            .iter()
            .filter_map(|&key| codec.field(key))
            .filter(|it| it.width() > 0)
            .enumerate()
        {
            let most = match position {
                0 if field.width() <= ROOT_BITS => ROOT_BITS,
                0 | 1 if field.width() <= 2 * SECOND_BITS => SECOND_BITS,
                _ => LATER_BITS,
            };
            for (word, mask) in field.slices(self.bits, most) {
                if self.links[place] == UNKNOWN {
                    self.links[place] = (self.tests.len() as u32) << TAG_BITS;
                    self.tests.push(DecisionNode {
                        mask,
                        word,
                        branches: self.links.len() as u32,
                    });
                    self.links
                        .resize(self.links.len() + (1 << mask.count_ones()), UNKNOWN);
                }
                let test = self.tests[index(self.links[place])];
                assert!(
                    self.links[place] & IS_LEAF == 0 && (test.word, test.mask) == (word, mask),
                    "a step is not repeatable"
                );
                place =
                    test.branches as usize + self.bits.gather(state[word as usize], mask) as usize;
            }
        }
        place
    }
}

fn leaf_for(space: &StateSpace<'_>, answer: &Answer) -> Leaf {
    let mut leaf = Leaf::default();
    leaf.flags.set(Flags::YES, answer.yes);
    leaf.flags.set(Flags::FAILS, answer.fails);
    leaf.flags.set(Flags::LEFT_OUT, answer.left_out);
    leaf.flags.set(Flags::PASSES, !answer.passes.is_empty());
    let sections = &space.runtime.code.sections;
    let bit_of = |section: u32| {
        1 << (sections
            .iter()
            .position(|other| other.name == sections[section as usize].name)
            .unwrap_or(0)
            % 16)
    };
    for &section in &answer.inside {
        leaf.inside |= bit_of(section);
        leaf.exclusive |= if sections[section as usize].shared {
            0
        } else {
            bit_of(section)
        };
    }
    leaf.passes = answer
        .passes
        .iter()
        .fold(0, |all, (_, (_, section))| all | bit_of(*section));
    leaf
}

pub fn standings_for(question: Question, answer: &Answer) -> Standings<Mask> {
    match question {
        Question::Step(Actor::Process(pid)) => {
            Standings::of_process(pid, answer.standing, answer.yes, answer.held_off)
        }
        _ => Standings::default(),
    }
}
