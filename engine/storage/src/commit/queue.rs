//! Gathers concurrent requests into groups. One of the waiting threads does the work for all.
//!
//! Taking whatever waits when the last group ends would split steady writers into two groups that
//! take turns. So the next group waits for as many as there were, for at most half the time that the
//! last one took. A lone writer never waits.

use std::sync::Arc;
use std::thread::{self, Thread};
use std::time::{Duration, Instant};

use parking_lot::Mutex;

const MAX_PATIENCE: Duration = Duration::from_millis(2);

pub(super) struct Queue<T, R>(Mutex<State<T, R>>);

struct State<T, R> {
    waiting: Vec<(T, Arc<Seat<R>>)>,
    working: bool,
    expected: usize,
    deadline: Instant,
}

/// Each thread has its own, so that those who are answered together do not wake one by one.
struct Seat<R> {
    thread: Thread,
    answer: Mutex<Option<R>>,
}

impl<T, R> Queue<T, R> {
    pub(super) fn new() -> Self {
        Self(Mutex::new(State {
            waiting: Vec::new(),
            working: false,
            expected: 0,
            deadline: Instant::now(),
        }))
    }

    /// Returns the answer to `request`. `work` must answer each request in order, and not panic.
    pub(super) fn submit(&self, request: T, work: impl Fn(Vec<T>) -> Vec<R>) -> R {
        let seat = Arc::new(Seat { thread: thread::current(), answer: Mutex::new(None) });
        self.0.lock().waiting.push((request, seat.clone()));
        loop {
            if let Some(answer) = seat.answer.lock().take() {
                return answer;
            }
            let mut state = self.0.lock();
            let place = state.waiting.iter().position(|waiting| Arc::ptr_eq(&waiting.1, &seat));
            let place = place.filter(|_| !state.working);
            let patience = state.deadline.saturating_duration_since(Instant::now());
            if place.is_some() && (state.waiting.len() >= state.expected || patience.is_zero()) {
                state.working = true;
                let group = std::mem::take(&mut state.waiting);
                drop(state);
                self.lead(group, &work);
            } else {
                drop(state);
                // The first in line watches the clock for all.
                if place == Some(0) { thread::park_timeout(patience) } else { thread::park() }
            }
        }
    }

    fn lead(&self, group: Vec<(T, Arc<Seat<R>>)>, work: impl Fn(Vec<T>) -> Vec<R>) {
        let (requests, seats): (Vec<_>, Vec<_>) = group.into_iter().unzip();
        let start = Instant::now();
        let answers = work(requests);
        let next = {
            let mut state = self.0.lock();
            state.working = false;
            state.expected = seats.len() + state.waiting.len();
            state.deadline = Instant::now() + (start.elapsed() / 2).min(MAX_PATIENCE);
            state.waiting.first().map(|waiting| waiting.1.clone())
        };
        seats.iter().zip(answers).for_each(|(seat, answer)| *seat.answer.lock() = Some(answer));
        seats.iter().chain(&next).for_each(|seat| seat.thread.unpark());
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn those_who_arrive_during_one_group_form_the_next() {
        let queue = &Queue::new();
        let work = |group: Vec<u8>| {
            while group == [0] && queue.0.lock().waiting.len() < 3 {
                thread::sleep(Duration::from_millis(1));
            }
            group.iter().map(|&request| (request, group.len())).collect()
        };
        thread::scope(|scope| {
            let first = scope.spawn(move || queue.submit(0, work));
            while !queue.0.lock().working {
                thread::sleep(Duration::from_millis(1));
            }
            let others = [1, 2, 3].map(|request| scope.spawn(move || queue.submit(request, work)));
            assert_eq!(first.join().unwrap(), (0, 1));
            assert_eq!(others.map(|other| other.join().unwrap()), [(1, 3), (2, 3), (3, 3)]);
        });
    }
}
