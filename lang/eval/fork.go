package eval

import (
	"maps"
	"slices"
	"sync"

	"github.com/mcl-lang/mcl/internal/base/each"
	"github.com/mcl-lang/mcl/internal/base/progress"
	"github.com/mcl-lang/mcl/internal/base/rng"
	"github.com/mcl-lang/mcl/internal/ir/graph"
)

// fork is what a session needs to work on another goroutine for its parent, which waits meanwhile.
// It reads what the parent has finished, and keeps whatever else it works out to itself.
type fork struct {
	session   *Session
	instances map[*instance]*instance // its own for each of the parent's
	sources   map[*instance]*instance // the parent's for each of those
	scopes    map[*scope]*scope
	cells     map[*cell]*cell // the parent's for each of its own
	skipped   map[*cell]bool  // the parent's that a shard cannot work out
	only      *namespace      // if set, the instances of any other file are shared, not copied

	// fits is held from the first use of a fit of the parent, since a fit belongs to one goroutine at a time.
	fits     *sync.Mutex
	usesFits bool
}

// newFork makes a session whose queries take their streams from key.
func (s *Session) newFork(key rng.Key, threads int, fits *sync.Mutex) *fork {
	own := &Session{options: s.options, builtins: s.builtins, program: s.program, files: s.files, ctx: progress.Muted(s.ctx), at: s.at, dry: s.dry}
	own.files.session, own.limiter = own, limiter{limits: s.options.Limits, depth: s.limiter.depth}
	own.names, own.data, own.splits = maps.Clone(s.names), maps.Clone(s.data), maps.Clone(s.splits)
	own.options.Threads, own.queries = threads, int(key>>2)
	own.fork = own.copier()
	own.fork.fits, own.fork.skipped = fits, s.share.skippedCells()
	own.file = own.fork.instance(s.file)
	return own.fork
}

// copier makes copies of instances that belong to s.
func (s *Session) copier() *fork {
	return &fork{
		session: s, instances: map[*instance]*instance{}, sources: map[*instance]*instance{}, scopes: map[*scope]*scope{}, cells: map[*cell]*cell{},
	}
}

func (k *fork) close() {
	if k.usesFits {
		k.fits.Unlock()
	}
}

func (k *fork) frame(f frame) frame {
	f.scope, f.inst, f.model = k.scope(f.scope), k.instance(f.inst), k.instance(f.model)
	f.asker = k.instance(f.asker)
	return f
}

func (k *fork) instance(source *instance) *instance {
	if source == nil || k.instances[source] != nil {
		return k.instances[source]
	}
	if k.only != nil && source.top().space != k.only {
		return source
	}
	own := k.session.newInstance(source.space, nil)
	k.instances[source], k.sources[own] = own, source
	own.outer, own.origin, own.building = k.instance(source.outer), k.instance(source.origin), source.building
	own.settings, own.fitted, own.prediction = k.values(source.settings), k.instance(source.fitted), source.prediction.forked()
	if own.prediction != nil {
		own.model, own.rewriters = source.model, []*graph.Rewriter{graph.Substitute(k.session.splits)}
	}
	for name, c := range source.cells {
		own.cells[name] = k.cell(c)
	}
	for loop, s := range source.scopes {
		own.scopes[loop] = k.scope(s)
	}
	return own
}

func (k *fork) scope(source *scope) *scope {
	if source == nil || k.scopes[source] != nil {
		return k.scopes[source]
	}
	own := &scope{body: source.body, passes: source.passes, cells: map[string]*cell{}}
	k.scopes[source] = own
	own.parent, own.inst, own.values = k.scope(source.parent), k.instance(source.inst), k.values(source.values)
	for name, c := range source.cells {
		own.cells[name] = k.cell(c)
	}
	return own
}

func (k *fork) cell(source *cell) *cell {
	own := &cell{inst: k.instance(source.inst), def: source.def}
	if k.cells[own] = source; source.state != fresh && source.state != done {
		own.state = started
	}
	return own
}

func (k *fork) values(sources map[string]value) map[string]value {
	own := maps.Clone(sources)
	for name, v := range sources {
		own[name] = k.value(v)
	}
	return own
}

func (k *fork) value(v value) value {
	switch v := v.(type) {
	case *instance:
		return k.instance(v)
	case *closure:
		own := *v
		own.scope, own.inst = k.scope(v.scope), k.instance(v.inst)
		return &own
	case *fitValue:
		if !k.usesFits {
			k.fits.Lock()
			k.usesFits = true
		}
		own := *v
		own.inst = k.instance(v.inst)
		return &own
	case list:
		return list(each.Map(v, k.value))
	case *ragged:
		own := *v
		own.parts = each.Map(v.parts, k.value)
		return &own
	case record:
		own := slices.Clone(v)
		for i := range own {
			own[i].value = k.value(v[i].value)
		}
		return own
	}
	return v
}

// evaluate works out a fresh cell, or takes it from the parent.
func (k *fork) evaluate(c *cell) {
	s, source := k.session, k.cells[c]
	switch {
	case k.skipped[source]:
		panic(&needsParent{source})
	case source != nil && source.state == done && (source.checked || !c.def.isRandom()):
		inst := c.inst
		*c = *source
		c.inst, c.value = inst, k.value(source.value)
	case source == nil || source.state == done || s.dry:
		c.evaluate()
	default:
		if s.withoutInference(c.evaluate); c.state == fresh {
			panic(&needsParent{source})
		}
	}
}

// inheritLatest gives a model the latest fit that it has in the parent.
func (k *fork) inheritLatest(inst *instance) {
	if source := k.sources[inst]; inst.latest == nil && source != nil && source.latest != nil {
		inst.latest = k.value(source.latest).(*fitValue)
	}
}
