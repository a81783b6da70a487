package render

import (
	"strings"
	"testing"

	"github.com/mcl-lang/mcl/internal/base/result"
)

func numberedDraws(names ...string) result.Draws {
	draws := result.Draws{Names: names, Chains: 2}
	for i := range names {
		draws.Columns = append(draws.Columns, []float64{-1, float64(i)})
	}
	return draws
}

func TestStanCSVNamesAndOrdersColumnsAsStanDoes(t *testing.T) {
	draws := numberedDraws("mu", "P[1,1]", "P[1,2]", "P[1,3]", "P[2,1]", "P[2,2]", "P[2,3]",
		"a[=1+1]", "a[x,=2]", "y[3]", "y[7]", "Sepal.Length", "Sepal_Length", "@b", "lp__")
	var out strings.Builder
	if err := StanCSV(&out, draws, result.Draws{}, 2, 9); err != nil {
		t.Fatal(err)
	}
	for _, want := range []string{
		"\nlp__,accept_stat__,mu,P.1.1,P.2.1,P.1.2,P.2.2,P.1.3,P.2.3,a.1,a.2,y_3,y_7,Sepal_Length,Sepal_Length_2,x_b,lp\n" +
			"0,0,0,1,4,2,5,3,6,7,8,9,10,11,12,13,14\n#",
		"num_samples = 1\n", "# id = 2\n", "seed = 9\n", "# a.2 is a[x%2C%3D2]\n# y_3 is y[3]\n",
	} {
		if !strings.Contains(out.String(), want) {
			t.Errorf("no %q in\n%s", want, &out)
		}
	}
}

func TestNamesStayTextInASpreadsheet(t *testing.T) {
	var out strings.Builder
	if err := DrawsCSV(&out, numberedDraws("=1+1", " @a", "a[x;-2]", "a[-2]", "a[b,=c]")); err != nil {
		t.Fatal(err)
	}
	if header, _, _ := strings.Cut(out.String(), "\n"); header != `.chain,.iteration,.draw,'=1+1," '@a",a[x;'-2],a[-2],"a[b,=c]"` {
		t.Errorf("got %s", header)
	}
}
