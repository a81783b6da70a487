package graph

import "testing"

func TestPrinterWritesEveryKind(t *testing.T) {
	const want = `  %1[3] = gather(%4, [0 1 2])
  %2[4] = concat(1, %1)
  %3[4] = x + %2
  %4[4] = ref(%3)
  %5[4] = max(x, [1 2.5 1e-07 1234567])
  %6[10] = gather(x, [0 1 2 3 … 2; 10 values])
  %7 = leaf()
  %8[2] = pick(x, %7, base=[0 1], stride=2, extent=2)
  %9[2] = sum_rows(x)
  %10[2] = log_sum_exp(x, shapes=[[2]], batch=2)
  %11 = total([1 2.5 1e-07 1234567] ~ normal(mean=x, sd=2), weights=[1 2 1 2])
  %12[2] = linear(1 + 2 * gather(x, [3 0]))
  %13[4] = draw(poisson(mean=x), stream="z")
  %14[47] = concat(x, [1 2.5 1e-07 1234567], %4, %5, %6, x, %4, %8, %9, %10, %11, %12, %13)
`
	nodes, root := everyKind()
	var p Printer
	p.Name(nodes["leaf"], "x")
	if first, again := p.Operand(root), p.Operand(root); first != "%14" || again != first || p.String() != want {
		t.Errorf("got %s, then %s, and\n%swant\n%s", first, again, p.String(), want)
	}
}
