package integral

import (
	"container/heap"
	"fmt"
	"math"
	"slices"

	"github.com/mcl-lang/mcl/internal/num/vec"
)

// precision is a goal for the error, as a share of the integral of |f|, and a limit on the halvings that seek it.
type precision struct {
	goal     float64
	halvings int
}

const (
	// Distances from an end are powers of two within ±maxExponent, a stride apart.
	maxExponent, stride = 330, 2
	// negligible is the share of a ray's largest sample below which its ends are not looked into.
	negligible = 1e-14
)

// ray is the points origin + direction·2^s, up to a length that may be infinite. On that scale a power
// singularity or tail is an exponential, and a peak at the origin has the same width however narrow it is.
type ray struct {
	f                         func(float64) float64
	origin, direction, length float64
}

func (r *ray) point(s float64) float64 { return r.origin + r.direction*math.Exp2(s) }

// at is the integrand in s.
func (r *ray) at(s float64) float64 {
	x := r.point(s)
	return r.f(x) * math.Abs(x-r.origin) * math.Ln2
}

// line integrates f from the first cut to the last.
func (t *task) line(f func(float64) float64, cuts []float64, p precision) (area, error) {
	var scans []scan
	top := 0.0
	for i := range len(cuts) - 1 {
		half := cuts[i+1]/2 - cuts[i]/2
		for _, r := range []*ray{{f, cuts[i], 1, half}, {f, cuts[i+1], -1, half}} {
			if vec.Finite(r.origin) && t.ctx.Err() == nil {
				scans = append(scans, r.scan())
				top = max(top, scans[len(scans)-1].top)
			}
		}
	}
	var ends area
	var pieces queue[panel]
	for _, s := range scans {
		panels, beyond, err := s.divide(top)
		if err != nil {
			return area{}, err
		}
		ends, pieces = ends.plus(beyond), append(pieces, panels...)
	}
	total, err := refine(t, pieces, p)
	return total.plus(ends), err
}

// scan is samples of a ray, from its origin outwards.
type scan struct {
	*ray
	s, values []float64
	top       float64 // the largest finite magnitude
}

func (r *ray) scan() scan {
	// Nearer to the origin than this, too few numbers exist to tell distances apart.
	nearest := max(math.Floor(math.Log2(math.Abs(r.origin)))-46, min(0, math.Floor(math.Log2(r.length)))-maxExponent)
	last := min(math.Log2(r.length), max(maxExponent, nearest+100))
	if vec.Finite(r.length) {
		last = math.Log2(r.length)
	}
	sc := scan{ray: r}
	for s := min(nearest, math.Floor(last)-2*stride-1); ; {
		s = min(s, last)
		value := r.at(s)
		if sc.s, sc.values = append(sc.s, s), append(sc.values, value); vec.Finite(value) {
			sc.top = max(sc.top, math.Abs(value))
		}
		if s == last {
			return sc
		}
		if s += stride; len(sc.s) > 2 && (s < min(last, 0)-70 || s > max(nearest, 0)+70 && s < last-20) {
			s += 4 * stride // functions seldom have features at extreme scales
		}
	}
}

// divide makes panels of the part of the ray that is not negligible, and extrapolates over what lies beyond its ends.
// A formula may overflow to NaN far out, as x^4·exp(-x) does, which is harmless once its values have died away.
func (sc scan) divide(top float64) (panels []panel, beyond area, err error) {
	counts := func(value float64) bool { return vec.Finite(value) && math.Abs(value) > negligible*top }
	n, unbounded := len(sc.s), !vec.Finite(sc.length)
	first, last := slices.IndexFunc(sc.values, counts), n-1
	if first < 0 {
		if !slices.ContainsFunc(sc.values, vec.Finite) {
			return nil, area{}, notFinite(sc.values[n-1], sc.point(min(sc.s[n-1], max(sc.s[0], 0))))
		}
		if unbounded || !vec.Finite(sc.values[n-1]) {
			return nil, area{}, nil
		}
		return []panel{sc.panel(sc.s[n-2], sc.s[n-1])}, area{}, nil
	}
	for unbounded && !counts(sc.values[last]) {
		last--
	}
	if first == 0 {
		if beyond, err = sc.extrapolate(sc.s[0], stride, sc.origin); err != nil {
			return nil, area{}, err
		}
	}
	if unbounded && last == n-1 {
		tail, err := sc.extrapolate(sc.s[last], -stride, sc.direction*math.Inf(1))
		if err != nil {
			return nil, area{}, err
		}
		beyond = beyond.plus(tail)
	}
	first, last = max(first-1, 0), min(last+1, n-1)
	for i := first; i <= last; i++ {
		if vec.Finite(sc.values[i]) {
			continue
		}
		// Cancellation, as in x / (exp(x) - 1), spoils a formula near 0 before its values are quite negligible.
		if i > first || i == last || !(math.Abs(sc.values[i+1]) < 1e-10*top) {
			return nil, area{}, notFinite(sc.values[i], sc.point(sc.s[i]))
		}
		first++
	}
	for i := last; i > first; {
		from := i - 1
		for from > first && i-from < 6 && max(math.Abs(sc.values[from-1]), math.Abs(sc.values[i])) < 1e-3*top {
			from--
		}
		panels, i = append(panels, sc.panel(sc.s[from], sc.s[i])), from
	}
	return panels, beyond, nil
}

// extrapolate integrates from s away to an end of the ray, from the rate at which the values fall there and
// the drift of that rate. It is exact for a power of the distance, and nearly so for a power of its log.
func (r *ray) extrapolate(s, inward, end float64) (area, error) {
	a, b, c := r.at(s), r.at(s+inward), r.at(s+2*inward)
	reach, earlier := stride/math.Log(b/a), stride/math.Log(c/b)
	drift := (reach - earlier) / stride
	switch {
	case math.Abs(a) < math.Abs(b)/2 && !(math.Abs(drift) < 0.5):
		return area{bound: math.Abs(a) * stride, mass: math.Abs(a)}, nil // falling fast, if unevenly
	case !(reach > 0 && reach < 1e6 && drift < 0.99):
		if vec.Finite(end) {
			return area{}, fmt.Errorf("%w: the function grows too fast near %.6g", errDiverges, end)
		}
		return area{}, fmt.Errorf("%w, at least in absolute value: the function falls too slowly, if at all, toward an infinite limit", errDiverges)
	}
	value := a * reach / (1 - drift)
	return area{value, math.Abs(value * drift), math.Abs(value)}, nil
}

// panel is a stretch of a ray.
type panel struct {
	area
	ray      *ray
	from, to float64
	err      error
}

func (p panel) measured() (area, error) { return p.area, p.err }

func (p panel) halves() (panel, panel) {
	middle := (p.from + p.to) / 2
	return p.ray.panel(p.from, middle), p.ray.panel(middle, p.to)
}

// The 15-point Kronrod rule on [-1, 1], and the 7-point Gauss rule within it, from the outside in.
var (
	kronrodNodes = [8]float64{0.991455371120812639, 0.949107912342758525, 0.864864423359769073, 0.741531185599394440,
		0.586087235467691130, 0.405845151377397167, 0.207784955007898468, 0}
	kronrodWeights = [8]float64{0.022935322010529225, 0.063092092629978553, 0.104790010322250184, 0.140653259715525919,
		0.169004726639267903, 0.190350578064785410, 0.204432940075298892, 0.209482141084727828}
	gaussWeights = [8]float64{0, 0.129484966168869693, 0, 0.279705391489276668, 0, 0.381830050505118945, 0, 0.417959183673469388}
)

func (r *ray) panel(from, to float64) panel {
	p, half, gauss := panel{ray: r, from: from, to: to}, (to-from)/2, 0.0
	for i := range 15 {
		node := min(i, 14-i)
		s := from + half + half*math.Copysign(kronrodNodes[node], float64(i-7))
		value := r.at(s) * half
		if !vec.Finite(value) {
			p.err = notFinite(value, r.point(s))
		}
		p.value += kronrodWeights[node] * value
		p.mass += kronrodWeights[node] * math.Abs(value)
		gauss += gaussWeights[node] * value
	}
	p.bound = math.Abs(p.value - gauss)
	return p
}

// piece is a part of the range, over which a rule has been applied.
type piece[P any] interface {
	measured() (area, error)
	halves() (P, P)
}

// queue is a heap with the piece of largest error on top.
type queue[P piece[P]] []P

func (q queue[P]) Len() int      { return len(q) }
func (q queue[P]) Swap(i, j int) { q[i], q[j] = q[j], q[i] }
func (q *queue[P]) Push(p any)   { *q = append(*q, p.(P)) }

func (q *queue[P]) Pop() any {
	p := (*q)[len(*q)-1]
	*q = (*q)[:len(*q)-1]
	return p
}

func (q queue[P]) Less(i, j int) bool {
	a, _ := q[i].measured()
	b, _ := q[j].measured()
	return a.bound > b.bound
}

func (q queue[P]) total() (total area, err error) {
	for _, p := range q {
		a, err := p.measured()
		if err != nil {
			return area{}, err
		}
		total = total.plus(a)
	}
	return total, nil
}

// refine halves the worst piece until the error is small enough, or the work is exhausted.
func refine[P piece[P]](t *task, q queue[P], p precision) (area, error) {
	heap.Init(&q)
	for done := 0; ; {
		total, err := q.total()
		if err != nil || total.bound <= p.goal*total.mass || done >= p.halvings || t.exhausted() {
			total.bound += negligible * total.mass
			return total, err
		}
		for range 1 + len(q)/32 { // so that adding up costs no more than halving
			left, right := q[0].halves()
			q[0] = left
			heap.Fix(&q, 0)
			heap.Push(&q, right)
			done++
		}
	}
}
