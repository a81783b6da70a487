package main

import (
	"math/rand/v2"
	"strings"
)

type family struct {
	name  string
	build func(*part)
}

func families() []family {
	return []family{
		{"location and scale", locationAndScale}, {"heavy tails", heavyTails}, {"at odds with the prior", conflict},
		{"truncation", truncation}, {"censoring", censoring}, {"missing data", missing}, {"edges", edges},
		{"counts", counts}, {"discrete unknowns", discrete},
		{"generalised linear", generalisedLinear}, {"linear", linear}, {"series", series},
		{"normal hierarchy", normalHierarchy}, {"count hierarchy", countHierarchy},
		{"mixtures", mixtures}, {"weak identification", weak}, {"several modes", modes},
	}
}

// model is one part, or several independent ones. Those make a posterior of more dimensions than quadrature
// could manage, and mcl does not know that it is a product.
type model struct {
	family string
	parts  []*part
	script string
}

// generate gives the families their turns in the order of the seeds.
func generate(seed int) model {
	const joinedTurns = 2
	r, all := rand.New(rand.NewPCG(uint64(seed), 0x68756e74)), families()
	m, chosen := model{family: "joined"}, []family(nil)
	if turn := seed % (len(all) + joinedTurns); turn < len(all) {
		m.family, chosen = all[turn].name, all[turn:turn+1]
	} else {
		for range 2 + r.IntN(2) {
			chosen = append(chosen, all[r.IntN(len(all))])
		}
	}
	for i, f := range chosen {
		p := &part{Rand: r, unit: 1}
		if p.chance(0.6) {
			p.unit = p.between(1e-6, 1e6)
		}
		f.build(p)
		r.Shuffle(len(p.lines), func(i, j int) { p.lines[i], p.lines[j] = p.lines[j], p.lines[i] })
		m.parts, m.script = append(m.parts, p), m.script+named(strings.Join(p.lines, "\n"), i)+"\n"
	}
	return m
}

// named gives the names in a text the ending of the part with that number.
func named(text string, part int) string {
	return strings.ReplaceAll(text, "$", []string{"", "_2", "_3"}[part])
}

func (m model) truth() (facts []fact, settled bool) { return m.truthFrom(1) }

// finerTruth is for a second opinion, since two coarse levels can agree by chance.
func (m model) finerTruth() (facts []fact, settled bool) { return m.truthFrom(2) }

func (m model) truthFrom(level int) (facts []fact, settled bool) {
	for i, p := range m.parts {
		own, settled := p.truth(level)
		if !settled {
			return nil, false
		}
		for _, f := range own {
			f.expression = named(f.expression, i)
			facts = append(facts, f)
		}
	}
	return facts, true
}
