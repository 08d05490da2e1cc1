// The likeliest partition of a scan's pieces among tracks and untracked things, by local search.
#pragma once

#include <optional>
#include <utility>

#include "likelihood.hpp"

namespace kernels {

// Pairs of pieces, and what it adds to the log likelihood if both have one source.
struct Links {
  Array<Index, 2> ends;
  Array<double> weight;
  ATTRIBUTES(ends, weight)
};

template <class T>
struct List : std::vector<T> {
  using std::vector<T>::vector;
  T& operator[](Index i) { return this->data()[i]; }
  const T& operator[](Index i) const { return this->data()[i]; }
  Index count() const { return static_cast<Index>(this->size()); }
};

// A cell is the set of pieces of one source. The first cells are those of the tracks.
class Partition {
 public:
  Partition(const Pieces& pieces, const Links& links, const Array<Index, 2>& blocks, const Model& model,
            const Array<Index>& start)
      : blocks_(blocks), tracks_(model.places.gate.size()) {
    blocks.expect("blocks", blocks.size(), start.size());
    links.ends.expect("ends", links.weight.size(), 2);
    sources_.reserve(std::size_t(tracks_ + 1));
    for (Index t : Range(tracks_ + 1)) sources_.emplace_back(model, t < tracks_ ? t : -1);
    Index cells = tracks_;
    pieces_.reserve(std::size_t(start.size()));
    corners_.resize(std::size_t(start.size()));
    for (Index i : Range(start.size())) {
      require(0 <= start(i) && start(i) < tracks_ + start.size(), "no such cell");
      pieces_.push_back({Summary::of(pieces, i, corners_[i]), start(i), {}, {}});
      cells = std::max(cells, start(i) + 1);
    }
    cells_.reserve(std::size_t(2 * cells + 1));
    cells_.resize(std::size_t(cells + 1));
    spare_ = cells;
    for (Index i : Range(start.size())) {
      cells_[start(i)].members.push_back(i);
      gate(i, model.places);
    }
    for (Index n : Range(links.weight.size())) {
      const Index a = links.ends(n, 0), b = links.ends(n, 1);
      require(0 <= std::min(a, b) && std::max(a, b) < start.size() && a != b, "no such pair of pieces");
      pieces_[a].links.emplace_back(b, links.weight(n));
      pieces_[b].links.emplace_back(a, links.weight(n));
    }
    for (Index c : Range(cells)) refresh(c);
  }

  // Makes the best move of each cell that has changed, or whose neighbour has, for so many rounds.
  void improve(Index rounds) {
    for (bool moved = true; moved && rounds > 0; --rounds) {
      moved = false;
      for (Index c = 0; c < cells_.count(); ++c) {
        if (!std::exchange(cells_[c].is_stale, false) || cells_[c].members.empty()) continue;
        const Move best = best_move(c);
        if (best.set.empty()) continue;
        transfer(best.set, c, best.to);
        transfer(best.back, best.to, best.back_to);
        for (Index changed : {c, best.to, best.back_to}) disturb(changed);
        moved = true;
      }
    }
  }

  // How much less likely the scan is without this track; and the cell that would then take its pieces.
  // They go there all at once, or else block by block.
  std::pair<double, Index> margin(Index track) {
    const Set whole = cells_[track].members;
    if (whole.empty()) return {0, -1};
    Move at_once;
    offer(track, whole, cells_[track].summary, {}, false, at_once);
    const List<Set> sets = split(whole, 0);
    if (sets.size() == 1) return {-at_once.gain, at_once.to};
    std::vector<Move> made;
    double gain = 0;
    for (const Set& set : sets) {
      Move best;
      offer(track, set, summary_of(set), summary_of(without(cells_[track].members, set)), false, best);
      if (best.set.empty()) break;
      gain += best.gain;
      transfer(set, track, best.to);
      made.push_back(best);
    }
    const bool is_better = cells_[track].members.empty() && gain > at_once.gain;
    for (const Move& move : made) transfer(move.set, move.to, track);
    return is_better ? std::pair(-gain, made[0].to) : std::pair(-at_once.gain, at_once.to);
  }

  Index size() const { return cells_.count(); }
  Index cell_of(Index piece) const { return pieces_[piece].cell; }
  const Summary& summary(Index cell) const { return cells_[cell].summary; }
  const Source& source(Index cell) const { return sources_[std::min(cell, tracks_)]; }

 private:
  using Set = List<Index>;                // rising
  using Pull = std::pair<Index, double>;  // a piece or a cell, and the weight of the links to it
  struct Piece {
    Summary summary;
    Index cell;
    Set tracks;  // whose gates it lies in
    std::vector<Pull> links;
  };
  struct Cell {
    Set members, gated;
    Summary summary;
    double score = 0;
    bool is_stale = true;
  };
  // `set` goes `to` another cell, whose pieces `back` make way and go `back_to` a third.
  struct Move {
    double gain = -kInfinity;
    Set set, back;
    Index to = -1, back_to = -1;
  };
  static constexpr std::size_t kFew = 4;  // pieces of a cell, up to which each may make way by itself

  void gate(Index i, const Predictions& places) {
    const Box box = pieces_[i].summary.box(0, 1, 0);
    for (Index t : Range(tracks_)) {
      if (!box.is_near(places.centre(t), places.gate(t))) continue;
      pieces_[i].tracks.push_back(t);
      cells_[t].gated.push_back(i);
    }
  }

  Summary summary_of(const Set& set) const {
    Summary sum;
    for (Index i : set) sum += pieces_[i].summary;
    return sum;
  }

  static Set without(const Set& all, const Set& some) {
    Set rest;
    rest.reserve(all.size());
    std::set_difference(all.begin(), all.end(), some.begin(), some.end(), std::back_inserter(rest));
    return rest;
  }

  // By the blocks of one level. Past the last level, each piece is a block.
  List<Set> split(Set members, Index level) const {
    const auto block = [&](Index i) { return level < blocks_.size() ? blocks_.unchecked(level, i) : i; };
    std::sort(members.begin(), members.end(),
              [&](Index a, Index b) { return std::pair(block(a), a) < std::pair(block(b), b); });
    List<Set> sets;
    sets.reserve(members.size());
    for (Index i : members) {
      if (sets.empty() || block(sets.back()[0]) != block(i)) sets.emplace_back();
      sets.back().push_back(i);
    }
    return sets;
  }

  // Gives what the links gain by it.
  double relabel(const Set& set, Index to) {
    double gain = 0;
    for (Index i : set) {
      for (const auto& [other, weight] : pieces_[i].links) {
        gain += weight * ((pieces_[other].cell == to) - (pieces_[other].cell == pieces_[i].cell));
      }
      pieces_[i].cell = to;
    }
    return gain;
  }

  void refresh(Index c) {
    cells_[c].summary = summary_of(cells_[c].members);
    cells_[c].score = source(c).log_likelihood(cells_[c].summary);
  }

  void transfer(const Set& set, Index from, Index to) {
    if (set.empty()) return;
    if (to == spare_) {
      spare_ = cells_.count();
      cells_.emplace_back();
    }
    relabel(set, to);
    cells_[from].members = without(cells_[from].members, set);
    Set& members = cells_[to].members;
    members.insert(members.end(), set.begin(), set.end());
    std::sort(members.begin(), members.end());
    refresh(from);
    refresh(to);
  }

  void disturb(Index c) {
    if (c < 0) return;
    cells_[c].is_stale = true;
    for (Index i : cells_[c].gated) cells_[pieces_[i].cell].is_stale = true;
    for (Index i : cells_[c].members) {
      for (const auto& link : pieces_[i].links) cells_[pieces_[link.first].cell].is_stale = true;
    }
  }

  // Fills `pulls_` with the cells that these pieces may go to, after the one that they come `from`.
  void find_pulls(const Set& set, Index from) {
    pulls_.assign({{from, 0}, {spare_, 0}});
    const auto add = [&](Index cell, double weight) {
      auto at =
          std::find_if(pulls_.begin(), pulls_.end(), [&](const Pull& pull) { return pull.first == cell; });
      (at == pulls_.end() ? pulls_.emplace_back(cell, 0) : *at).second += weight;
    };
    for (Index i : set) {
      for (Index track : pieces_[i].tracks) add(track, 0);
      for (const auto& [other, weight] : pieces_[i].links) {
        if (!std::binary_search(set.begin(), set.end(), other)) add(pieces_[other].cell, weight);
      }
    }
  }

  // Of all of a cell, of a block or of one piece. Its set is empty if none gains anything.
  Move best_move(Index c) {
    Move best{1e-6, {}, {}};
    const Set& members = cells_[c].members;
    offer(c, members, cells_[c].summary, {}, true, best);
    std::size_t last = 1;
    for (Index level = 0; level <= blocks_.size() && last < members.size(); ++level) {
      const List<Set> sets = split(members, level);
      if (std::exchange(last, sets.size()) == sets.size()) continue;
      List<Summary> own, after(sets.size() + 1);
      own.reserve(sets.size());
      for (const Set& set : sets) own.push_back(summary_of(set));
      for (Index n = sets.count() - 1; n > 0; --n) after[n] = after[n + 1] + own[n];
      Summary before;
      for (Index n : Range(sets.count())) {
        offer(c, sets[n], own[n], before + after[n + 1], members.size() <= kFew, best);
        before += own[n];
      }
    }
    return best;
  }

  // Tries `set` in every other cell, and keeps the `best`. `rest` is what it leaves behind.
  // A likelihood is worked out only if its ceiling would make the move the best.
  void offer(Index from, const Set& set, const Summary& own, const Summary& rest, bool may_displace,
             Move& best) {
    find_pulls(set, from);
    std::optional<double> left;
    for (Index n : Range(1, size_of(pulls_))) {
      const Index to = pulls_[n].first;
      const Cell& target = cells_[to];
      const double base = pulls_[n].second - pulls_[0].second - cells_[from].score - target.score;
      if (base + source(to).ceiling() + left.value_or(rest.count ? source(from).ceiling() : 0) > best.gain) {
        if (!left) left = source(from).log_likelihood(rest);
        const double gain =
            base + *left + source(to).log_likelihood(target.summary + own, best.gain - base - *left);
        if (gain > best.gain) best = {gain, set, {}, to, -1};
      }
      if (!may_displace || to >= tracks_ || target.members.empty()) continue;
      relabel(set, to);
      const Arrival arrival{set, own, rest, from, to, base};
      displace(arrival, target.members, best);
      if (target.members.size() > 1 && target.members.size() <= kFew) {
        for (Index i : target.members) displace(arrival, {i}, best);
      }
      relabel(set, from);
    }
  }

  struct Arrival {
    const Set& set;
    const Summary &own, &rest;
    Index from, to;
    double base;  // what the links gain, less what both cells had
  };

  // The pieces `back` make way for those that arrive: in exchange for them, or as a thing of their own.
  void displace(const Arrival& arrival, const Set& back, Move& best) {
    const auto& [set, own, rest, from, to, base] = arrival;
    for (Index back_to : {from, spare_}) {
      const double links = base + relabel(back, back_to);
      relabel(back, to);
      const double most =
          source(back_to).ceiling() + (back_to != from && rest.count ? source(from).ceiling() : 0);
      if (!(links + most + source(to).ceiling() > best.gain)) continue;
      const bool is_all = back.size() == cells_[to].members.size();
      const Summary staying = is_all ? own : summary_of(without(cells_[to].members, back)) + own;
      double gain = links + source(to).log_likelihood(staying, best.gain - links - most);
      if (!(gain + most > best.gain)) continue;
      const Summary& leaving = is_all ? cells_[to].summary : pieces_[back[0]].summary;
      gain += back_to == from ? source(from).log_likelihood(rest + leaving)
                              : source(from).log_likelihood(rest) + source(spare_).log_likelihood(leaving);
      if (gain > best.gain) best = {gain, set, back, to, back_to};
    }
  }

  const Array<Index, 2>& blocks_;
  Index tracks_, spare_ = 0;  // how many there are; and a cell that is empty
  List<Source> sources_;
  List<Cell> cells_;
  List<Piece> pieces_;
  List<Corners> corners_;
  List<Pull> pulls_;
};

// From a `start`, gives each piece's cell; each track's margin and rival, as `Partition::margin` does; and
// for each cell after the tracks', the log likelihood of every untracked hypothesis. The rows of `blocks`
// group pieces that may move together, from coarse to fine.
inline auto assign(const Pieces& pieces, const Links& links, const Array<Index, 2>& blocks,
                   const Model& model, const Array<Index>& start, Index rounds) {
  Partition partition(pieces, links, blocks, model, start);
  partition.improve(std::min(rounds, Index{1000}));
  const Index tracks = model.places.gate.size(), kinds = model.untracked.log_prior.size();
  auto cells = zeros<Index>(start.size()), rivals = zeros<Index>(tracks);
  auto margins = zeros<double>(tracks);
  auto untracked = full(Source::kHopeless, partition.size() - tracks, kinds);
  for (Index i : Range(start.size())) cells(i) = partition.cell_of(i);
  for (Index c : Range(tracks, kinds > 0 ? partition.size() : tracks)) {
    partition.source(c).log_likelihood(partition.summary(c), 0, &untracked(c - tracks, 0));
  }
  for (Index t : Range(tracks)) std::tie(margins(t), rivals(t)) = partition.margin(t);
  return std::tuple(cells, margins, rivals, untracked);
}

}  // namespace kernels
