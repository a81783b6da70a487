package main

import (
	"strings"
	"testing"
)

// Each of these was once answered wrongly with no warning, or took many seconds, or had a false warning.
// They are written out so that they outlive changes to the generator.
func TestPastFaults(t *testing.T) {
	for _, c := range []struct {
		name   string
		seed   int
		script string
		facts  []fact
	}{
		{"a second mode in a narrow basin", 603, `
			y = [16.578294, 21.301361, 22.63114, 22.225216, 16.242319]
			z[1:5] ~ bernoulli(0.256)
			b ~ normal(19.37285, 4.7)
			a ~ normal(30.0932, 23.9)
			y ~ normal(if z == 1 then a else b, if z == 1 then 1 else 1)`,
			[]fact{{"a", 17.9427549, 0.007}, {"b", 20.5198488, 0.006}}},
		{"a wide plateau beside the peak", 296, `
			logit_stay ~ normal(0, 0.558)
			mu ~ student_t(4, -6.687433e-05, 0.000414)
			y ~ normal(mu * z, 1.76e-05)
			z[1] ~ bernoulli(0.5); for t in 2:10 { z[t] ~ bernoulli(if z[t - 1] == 1 then inv_logit(logit_stay) else 1 - inv_logit(logit_stay)) }
			y = [-7.9827124e-06, -6.5834306e-06, 5.2625331e-05, 2.508963e-05, 4.2661353e-05, 2.4417961e-05, 1.1225909e-05, -2.7809418e-06, 1.4243491e-05, 1.2273279e-05]`,
			[]fact{{"z[10]", 0.402987586, 3e-05}, {"logit_stay", 0.136744345, 0.0004}, {"mu", 2.84442362e-05, 2e-09}, {"mu < -1.3109914652958745e-05", 0.00202974024, 8e-06}, {"mu > 7.084631623292703e-05", 0.00250150892, 6e-05}}},
		{"a plateau that no coordinate leads to", 30620, `
			raw_mu ~ normal(0, 1); mu = 26773.49 + 119000 * raw_mu
			y ~ normal(mu * z, 6240)
			y = [-526.61114, -7318.7414, 12047.051, -4707.7231, 21960.951, 6594.4247, 6468.583]
			stay ~ beta(0.5, 0.5)
			z[1] ~ bernoulli(0.5); for t in 2:7 { z[t] ~ bernoulli(if z[t - 1] == 1 then stay else 1 - stay) }`,
			[]fact{{"z[7]", 0.618644922, 4e-05}, {"stay", 0.339491068, 6e-05}, {"stay > 0.8602083395194622", 0.0897570957, 7e-05}, {"raw_mu", -0.112607598, 2e-06}, {"raw_mu > 0.21960266276191223", 0.0260533705, 8e-06}}},
		{"a mode that the search found and the particles did not", 40719, `
			log_sigma ~ normal(10.82, 1); mu ~ logistic(-4.839146e+06, 147000)
			y ~ student_t(1.84, mu, exp(log_sigma))
			y = [-110224.54, -87189.908, -593598.14, -496546.1, -101943.53, -350329.22, -122020.7]`,
			[]fact{{"log_sigma", 13.0704602, 0.0003}, {"mu", -2002246.13, 400}}},
		{"a curved ridge with a narrow end", 40333, `
			a ~ uniform(0, 9.6); log_b ~ normal(0.8154, 1)
			y = [0.84761462, 0.98987375, 1.0316978]; y ~ normal(a * exp(log_b), 0.0638)`,
			[]fact{{"a", 1.67607786, 0.0002}, {"a > 4.367152504898402", 0.0754628803, 3e-05}, {"log_b", -0.141846674, 6e-05}}},
		{"a thin ridge that a bounded prior's transform bends", 50416, `
			u = [0.0011014017, 0.00095792133, 0.00090541797, 0.00099943727, 0.00097437567, 0.0009758603, 0.00092877301]
			y = [0, 0, 1, 1, 1, 1, 1]
			b ~ uniform(-195542.6, 122457.4)
			a ~ normal(-764.0873, 310)
			y ~ bernoulli(logit = a + b * u)`,
			[]fact{{"b", -40246.9662, 5}, {"b < -88096.14020537086", 0.0726163344, 3e-06}, {"a", 40.7720244, 0.004}}},
		{"a mode where the data lead, far out in the prior", 60308, `
			y = [682.16708, 667.05803, 689.47371, 688.53434, 716.21353, 676.99494]
			y ~ gumbel(mu, sigma); mu ~ student_t(4, 580.5964, 3.09); sigma ~ half_cauchy(0.265)`,
			[]fact{{"sigma", 46.4906912, 0.005}, {"mu", 628.834077, 0.009}}},
		{"a mirror image, far out in the prior", 60931, `
			y = [46.711981, 47.894822, 47.659153, 49.78319, 47.097463, 49.489563, 48.447871]
			y ~ normal((r / 480)^2, sigma); r ~ student_t(7, -2131.168, 1700); sigma ~ lognormal(log(7.67), 1.17)`,
			[]fact{{"sigma", 1.52629774, 3e-05}, {"r", -3104.56502, 0.2}}},
		{"a mode where the data lead, which has a kink", 80672, `
			y = [0.087797945, -1.9999383, -1.0652071, -1.0146204, -0.40338716, -0.94424862, -1.339579]
			y ~ laplace(mu, exp(log_sigma)); log_sigma ~ normal(-3.537, 1); mu ~ logistic(-21.62796, 0.672)`,
			[]fact{{"log_sigma", -0.976440112, 7e-05}, {"mu", -1.04685915, 0.0003}}},
		{"a long tail beside a wall, with several modes", 968, `
			y = [3.4063684, 4.0141777, 6.2199288, 3.9541307]
			y ~ normal(abs(r) / 0.0776, 1)
			r ~ uniform(-4.041279, 4.598721)
			mu_2 ~ logistic(37.48687, 1.05)
			y_2 ~ cauchy(mu_2, sigma_2)
			y_2 = [-2.5093867, -11.912998, -0.36470283, -3.3497886, -0.32815723, -2.0075231, -2.8420952, -7.0610505, -4.5398164, -2.4128977, -2.6598341, -3.5709022, -6.0820681, -3.8545466]
			sigma_2 ~ gamma(2, 2 / 0.0161)
			least_3 ~ uniform(0, 1170)
			y_3 = [518.05606, 534.99648]
			y_3 ~ pareto(least_3, alpha_3)
			alpha_3 ~ normal(0, 15.2, lower = 0)`,
			[]fact{{"r", 2.10527389e-07, 2e-07}, {"sigma_2", 0.101488194, 9e-08}, {"mu_2", -2.62558657, 2e-05}, {"alpha_3", 16.4351572, 0.008}, {"least_3", 497.211341, 0.005}}},
		{"a curved tail, with several modes", 90914, `
			y ~ normal(mu * z, 65400)
			mu ~ logistic(756171.4, 164000)
			stay ~ beta(1, 8)
			y = [-31770.08, -45128.217, 270836.93, 47862.485]
			z[1] ~ bernoulli(0.5); for t in 2:4 { z[t] ~ bernoulli(if z[t - 1] == 1 then stay else 1 - stay) }
			y_2 = [59.605615, 68.846785, 60.111131, 72.818805, 90.453985, 53.101684, 66.859452, 71.67447, 89.106102, 82.774664]
			b_2 ~ logistic(415.9341, 480)
			a_2 ~ beta(8, 2)
			y_2 ~ normal(a_2 * b_2, 15.9)`,
			[]fact{{"stay", 0.165922223, 3e-05}, {"mu", 290268.039, 6e+01}, {"a_2", 0.776087579, 1e-06}, {"b_2", 95.6924871, 0.0002}}},
		{"a chance too small to be squared", 80062, `
			y ~ normal(a * b, 6.14e-07)
			a ~ beta(0.5, 0.5)
			b ~ normal(-8.835457e-05, 0.000208)
			y = [7.3861668e-06, 7.7684132e-06, 8.3377907e-06, 7.8269678e-06, 7.7509634e-06, 8.2959692e-06, 8.155679e-06, 9.2228469e-06, 8.6500972e-06, 6.7335575e-06]`,
			[]fact{{"a", 0.289596595, 1e-05}, {"a < 0.00044007667838270273", 0, 0}}},
		{"a mixture whose first searches all agree", 10369, `
			for i in 1:7 { z[i] ~ bernoulli(0.576) }
			b ~ student_t(7, -2.917025e+06, 15700)
			a ~ normal(-2.930869e+06, 4420)
			y = [-2.9351358e+06, -2.9238495e+06, -2.9206573e+06, -2.9199184e+06, -2.9372114e+06, -2.9372897e+06, -2.932945e+06]
			y ~ normal(if z == 1 then a else b, if z == 1 then 2540 else 2540)`,
			[]fact{{"a", -2934296.75, 0.4}, {"b", -2922510.2, 0.3}}},
		{"a spike in the prior", 10105, `
			for i in 1:4 { y[i] ~ normal(mu, exp(log_sigma)) }
			y = [10.250421, -5.3316635, -1.6306976, 6.8249581]
			log_sigma ~ normal(2.526, 1)
			mu ~ mixture([0.0637, 1 - 0.0637], [normal(6.42, 0.0921), normal(0, 1)])`,
			[]fact{{"log_sigma", 2.09755944, 0.0001}, {"mu", 0.47657009, 0.003}}},
		{"a spike in the likelihood", 10059, `
			sigma ~ half_normal(5.19e-06)
			on ~ bernoulli(0.0576)
			y ~ normal(if on == 1 then b else 0, sigma)
			y = [2.4818523e-06, 1.2583197e-05, 1.3756365e-05, 4.4280278e-06]
			b ~ logistic(0.0001435398, 0.000184)`,
			[]fact{{"on", 0.0142171538, 7e-06}, {"sigma", 8.59761939e-06, 4e-10}, {"b", 0.000141617005, 7e-08}}},
		{"a funnel whose wall passed for a mode", 20974, `
			y[1:1] ~ gumbel(mu, sigma)
			sigma ~ normal(0, 1.03, lower = 0)
			y = [0.48456144]
			mu ~ student_t(4, 1.23594, 0.968)
			y_2 = [36, 42, 44, 52, 30, 42, 31, 37, 51, 40, 35, 36]
			y_2 ~ poisson(rate_2 * 0.0523)
			rate_2 ~ exponential(1 / 2010)
			mu_3 ~ laplace(-17.17727, 31.6)
			y_3 ~ normal(mu_3, 2.08); hidden_3[1:1] ~ normal(mu_3, 2.08); observe max(hidden_3) < 1.280507
			y_3 = [2.8467585, 1.3981388]`,
			[]fact{{"sigma", 0.714620902, 4e-05}, {"sigma < 0.06492194553187715", 0.0648288964, 3e-06}, {"sigma > 1.9769200370801647", 0.0341713063, 2e-05}, {"mu", 0.583403137, 0.0001}, {"mu < -0.5124294741791167", 0.033705809, 2e-05}, {"mu > 1.42005486479614", 0.0773150555, 2e-05}, {"rate_2", 759.436085, 0.02}, {"mu_3", 1.20427822, 7e-05}}},
		{"a value too rare to be drawn", 841, `
			for i in 1:21 { y[i] ~ normal(b * u[i], 1660) }
			y = [-6935.1859, -8638.4571, -5651.1299, -7865.4495, -7423.3112, 4221.5845, -2308.1449, -10148.959, -8703.4993, 683.44015, -508.03527, -8335.3393, -10453.59, -5746.034, -5412.0496, -1271.6894, -5146.719, -1512.6539, -328.41165, -6876.5117, -6348.2395]
			u ~ bernoulli(0.5)
			b ~ normal(-7970.673, 1810, lower = -9780.673)
			u = [NA, 1, 1, 1, 1, 0, 0, 1, 1, 0, 0, 1, 1, 1, 1, 0, 1, 0, 0, 1, 1]`,
			[]fact{{"u[1]", 0.999823679, 3e-09}, {"b", -7438.03614, 0.07}}},
		{"a rare label that only light draws had", 60020, `
			mu ~ uniform(-995466.2, 330533.8)
			z[1] ~ bernoulli(0.5); for t in 2:4 { z[t] ~ bernoulli(if z[t - 1] == 1 then stay else 1 - stay) }
			stay ~ uniform(0, 1)
			y = [-22080.5, 34640.229, 70974.332, 89767.169]
			y ~ normal(mu * z, 21900)
			a_2 ~ normal(-290.4667, 59.4, lower = -349.8667)
			y_2 ~ normal(a_2, 25.6)
			y_2 = [-228.14222, -253.81854, -245.59028, -291.40252, -277.06633, -278.62258, -261.99188, -215.34478, -258.84078, -249.43379, -253.66071, -228.86604, -297.35539, -262.95191, -254.19955, -306.90378, -248.03344]
			b_2 ~ normal(a_2, 25.6); observe b_2 > -239.3425`,
			[]fact{{"z[4]", 0.99938707, 8e-08}, {"stay", 0.597494012, 1e-05}, {"mu", 74060.9769, 6}}},
		{"a funnel behind a poor first pilot", 60153, `
			y = [3.1611103, -0.78636003, -0.86958267, 0.06173082, -119.05595, 0.52973777, 0.75502966, -4.0283163, 1.5525124, -0.13124629, 0.89184143]
			mu ~ logistic(4.191224, 6.27)
			log_sigma ~ normal(1.118, 1)
			y ~ cauchy(mu, exp(log_sigma))
			raw_mu_2 ~ normal(0, 1)
			y_2 = [36848.507, 36832.917, 36780.65, 36855.715, 36873.434, 36798.976, 36810.249, 36817.548, 36794.783, 36779.037, 36855.474, 36787.027]
			mu_2 = 36763.82 + 259 * raw_mu_2
			y_2[1:12] ~ logistic(mu_2, sigma_2, lower = 36777.88)
			sigma_2 ~ inv_gamma(4, 3 * 30.1)
			y_3 ~ neg_binomial(exp(log_mu_3), phi_3)
			phi_3 ~ uniform(0, 4.62)
			y_3 = [0, 1, 0, 0, 0, 0, 0, 0, 0, 0]
			log_mu_3 ~ normal(0.678, 1)`,
			[]fact{{"raw_mu_2", -0.587660177, 0.0001}, {"log_mu_3", -0.992324856, 6e-05}, {"log_mu_3 > 0.2682780074973031", 0.068347202, 0.0001}, {"phi_3", 1.90461058, 9e-05}}},
		{"a mode in which another prior gives way", 120500, `
			y = [0, 0, 0, 0, 0, 0, 0, 1, 0]
			a ~ student_t(4, -1.131018, 0.0344)
			y[1:9] ~ binomial(1, logit = u[1:9] * b + a)
			b ~ laplace(27.49701, 0.845)
			u = [0.5913636, -0.8493997, 0.10816598, 1.6630029, 0.47345103, -0.024712985, -1.1815167, 1.0314724, -0.47595756]`,
			[]fact{{"b", 1.80822705, 5e-05}, {"a", -1.14519628, 8e-06}}},
		{"a distant mode too small to be drawn", 123725, `
			omega ~ uniform(0, 20.6)
			y = [-0.51032058, -0.52025334, 0.11567379, 0.23440829, -0.95420648]
			y ~ normal(sin(omega * t), 0.172)
			t = [1.4538511, 1.5571801, 2.7797279, 2.8446937, 1.8338696]`,
			[]fact{{"omega", 2.33804448, 2e-06}}},
		{"a tail that only light draws reach", 123769, `
			y = [103.77108, 104.21082, 104.32878, 105.68201, 104.12437, 104.51846, 104.16639, 104.61685, 104.96172, 104.08659, 103.83323, 104.25598, 105.76204, 104.68063, 104.20979]
			y[1:15] ~ normal(mu, sigma, lower = 103.70107)
			mu ~ laplace(106.9997, 5.65)
			sigma ~ exponential(1 / 2.54)`,
			[]fact{{"mu", 100.057922, 0.002}, {"mu > 105.47589241843922", 8.3317808e-07, 4e-10}}},
		{"a tail that chains visit seldom", 4060, `
			log_size ~ normal(4.267, 1)
			y[1:11] ~ binomial(n[1:11], theta[1:11])
			y = [0, 4, 7, 1, 2, 3, 0, 13, 6, 6, 2]
			n = [20, 42, 43, 4, 10, 7, 3, 39, 19, 70, 17]
			for i in 1:11 { theta[i] ~ beta(m * exp(log_size), (1 - m) * exp(log_size)) }
			m ~ beta(0.5, 2)`,
			[]fact{{"theta[1]", 0.104944319, 9e-06}, {"theta[2]", 0.128606747, 4e-06}, {"theta[3]", 0.164526961, 2e-06}, {"theta[4]", 0.177928007, 2e-06}, {"theta[5]", 0.175428752, 3e-06}, {"theta[6]", 0.216516854, 5e-06}, {"theta[7]", 0.152407782, 9e-06}, {"theta[8]", 0.252639149, 6e-07}, {"theta[9]", 0.22088785, 2e-06}, {"theta[10]", 0.114688199, 2e-06}, {"theta[11]", 0.150430313, 5e-06}, {"m", 0.168676017, 4e-06}, {"log_size", 3.60393913, 0.0001}, {"log_size < 1.9409568219282027", 0.0101849283, 2e-05}, {"log_size > 4.7679926032999305", 0.0837948418, 2e-05}}},
		{"a tail short of its large weights", 4159, `
			t = [0.0002264518, 0.00023293901, 0.00019816317, 3.3209035e-05]
			k ~ half_normal(8.03)
			alive = [0, 0, 0, 0]
			log_life ~ normal(-7.511, 1)
			t[1:4] ~ censored(weibull(k, exp(log_life)), right = alive[1:4])
			y_2 ~ poisson(theta_2 * t_2)
			theta_2[1:4] ~ gamma(shape_2, exp(log_rate_2))
			t_2 = [28.7, 1.49, 1.67, 9.68]
			log_rate_2 ~ normal(0.8502, 1)
			shape_2 ~ lognormal(log(5.08), 0.367)
			y_2 = [21, 0, 1, 11]`,
			[]fact{{"k", 2.14411172, 5e-05}, {"k < 0.9163479030769589", 0.0717726842, 3e-06}, {"k > 4.374163001714821", 0.0292085505, 2e-05}, {"log_life", -8.40216455, 3e-05}, {"theta_2[1]", 0.749312073, 2e-05}, {"theta_2[2]", 0.686318439, 6e-05}, {"theta_2[3]", 0.812256095, 6e-05}, {"theta_2[4]", 1.03045682, 3e-05}, {"shape_2", 5.01469529, 0.001}, {"log_rate_2", 1.70936803, 3e-05}}},
		{"a far tail with uneven weights", 688, `
			sigma ~ half_normal(1.42)
			mu ~ normal(-4.305846, 1.86)
			for i in 1:25 { y[i] ~ censored(logistic(mu, sigma), lower = 1.785578) }
			y = [1.785578, 1.785578, 1.785578, 1.785578, 1.785578, 3.7982607, 1.785578, 1.785578, 1.785578, 1.785578, 1.785578, 1.785578, 1.785578, 2.1918498, 1.8822543, 1.785578, 1.785578, 1.785578, 1.785578, 2.0963076, 1.785578, 1.785578, 1.785578, 1.785578, 1.785578]`,
			[]fact{{"sigma", 1.70857245, 0.0003}, {"sigma < 0.8494398251046469", 0.0766478954, 5e-05}, {"sigma > 3.2698388375153433", 0.0186906936, 7e-06}, {"mu", -1.88224045, 0.0008}, {"mu < -4.142123790549202", 0.0828396668, 0.0002}, {"mu > 1.7115988271037885", 1.96014841e-05, 5e-07}}},
		{"a peak at an edge", 557, `
			y ~ pareto(least, alpha)
			least ~ uniform(0, 3)
			y = [0.54601432, 0.38092621, 0.53745863, 0.60512089, 0.88934555, 0.50704081, 0.42424501, 0.80439597, 0.53886386]
			alpha ~ inv_gamma(4, 3 * 16.8)`,
			[]fact{{"alpha", 4.47992311, 0.0002}, {"least", 0.37162248, 2e-06}}},
		{"a peak at a kink", 285, `
			mu ~ laplace(-5.974539e+06, 69000)
			y = [-5.8342427e+06, -5.8429248e+06, -5.8330972e+06, -5.8331351e+06, -5.854487e+06, -5.8444688e+06, -5.847296e+06, -5.848323e+06, -5.8417891e+06, -5.8385033e+06, -5.8418317e+06, -5.8483908e+06, -5.8497801e+06, -5.8460994e+06, -5.8418479e+06, -5.8376105e+06, -5.8444208e+06, -5.822627e+06, -5.8429555e+06, -5.8429286e+06, -5.8428328e+06, -5.8492275e+06, -5.8495252e+06, -5.8456866e+06, -5.8352596e+06, -5.8430895e+06, -5.8431148e+06, -5.8452894e+06, -5.8540775e+06, -5.8323781e+06, -5.8516755e+06, -5.8584853e+06, -5.8447489e+06, -5.846366e+06]
			y[1:34] ~ laplace(mu, 4540)`,
			[]fact{{"mu", -5843947.12, 0.4}}},
		{"a peak at the edge of an event", 234, `
			b ~ normal(a, 2150); observe b > 2299.453
			y = [-848.96854, -4931.0263]
			a ~ laplace(10794.51, 44300, lower = -33505.49)
			y ~ normal(a, 2150)`,
			[]fact{{"b", 3297.14849, 0.01}, {"a", -792.846942, 0.04}}},
		{"a light tail that large weights made seem heavy", 399, `
			mu ~ normal(36.49109, 2.28)
			y = [38.97205, 36.66564, 38.168329]
			sigma ~ lognormal(log(1.09), 0.401)
			y ~ gumbel(mu, sigma)`,
			[]fact{{"sigma", 1.18407824, 5e-05}, {"mu", 37.2487352, 0.0002}}},
	} {
		o := try(c.script, "", c.seed, func() ([]fact, bool) { return c.facts, true })
		if o.verdict != right || strings.HasPrefix(c.name, "a peak at") && o.method != "laplace" {
			t.Errorf("%s: %v by %s: %s", c.name, o.verdict, o.method, o.detail)
		}
	}
}

// The truths are from quadrature over tau, with the effects integrated out.
func TestSMCWeighsTheNeckOfAFunnelOrWarns(t *testing.T) {
	const common = "y = [28, 8, -3, 7, -1, 1, 18, 12, 3, 9, -8, 14, 20, 2, 6, 11]; tau ~ half_cauchy(5)\n"
	for script, facts := range map[string][]fact{
		"mu ~ normal(0, 500); theta[1:16] ~ student_t(4, mu, tau); y ~ normal(theta, 12)": {
			{"tau", 2.333276, 1e-5}, {"tau < 1", 0.284211, 1e-5}, {"tau < 0.2", 0.05833, 1e-5}},
		// Sharp data put the funnel in the non-centred form.
		"mu ~ normal(0, 50); theta[1:8] ~ student_t(4, mu, tau); first = y[1:8]; first ~ normal(theta, 2)": {{"tau", 8.9056, 1e-3}},
		// The event always holds, but rules out the filter, and the t is a normal that cannot be integrated out.
		`theta[1] ~ normal(0, 500); for t in 2:16 { theta[t] ~ normal(theta[t - 1], tau) }
		y ~ student_t(1e7, theta, 12); observe theta[1] + theta[8] < 1000`: {
			{"tau", 2.09383, 1e-5}, {"tau < 1", 0.337029, 1e-5}, {"tau < 0.2", 0.070653, 1e-5}},
	} {
		if o := try(common+script, "smc", 1, func() ([]fact, bool) { return facts, true }); o.verdict != right {
			t.Errorf("%s: %v: %s", script, o.verdict, o.detail)
		}
	}
	const sharp = "y = [48, 129, 71, 137, 55, 48, 40]; y ~ poisson(exp(3.76 + tau * eta)); eta[1:7] ~ normal(0, 1); tau ~ exponential(1 / 3.92)"
	if o := try(sharp, "smc", 146, func() ([]fact, bool) { return []fact{{"tau", 0.776255, 1e-4}}, true }); o.verdict != right {
		t.Errorf("non-centred as written: %v: %s", o.verdict, o.detail)
	}
	// Truncated effects stay centred. They have a neck only if the data allow a small tau.
	for noise, want := range map[string]string{"12": "divergences", "2": ""} {
		script := "y = [28, 8, -3, 7, -1, 1, 18, 12]; mu ~ normal(0, 10); tau ~ half_normal(5)\n" +
			"theta[1:8] ~ normal(mu, tau, lower = -1000); y ~ normal(theta, " + noise + ")"
		o := try(script, "smc", 1, func() ([]fact, bool) { return nil, true })
		if code, _, _ := strings.Cut(o.detail, ":"); code != want {
			t.Errorf("with noise %s: %v: %s", noise, o.verdict, o.detail)
		}
	}
}

func TestABoundedUnknownHasAMean(t *testing.T) {
	for script, want := range map[string]string{
		`n = concat(draw(poisson(3), 40), draw(poisson(1), 60)); k ~ discrete_uniform(1, 100)
		n ~ poisson(if (1:100) < k then early else late); early ~ exponential(1); late ~ exponential(1)`: "",
		"k ~ cauchy(0, 1, lower = -300, upper = 300); y = 0; y ~ logistic(k, 1e9)": "",
		"k ~ cauchy(0, 1, lower = -1e9, upper = 1e9); y = 0; y ~ logistic(k, 1e9)": "has a long tail",
		"k ~ cauchy(0, 1); y = 0; y ~ logistic(k, 1e9)":                            "may not exist",
	} {
		o := try(script, "", 1, func() ([]fact, bool) { return nil, true })
		if !strings.Contains(o.detail, want) || want == "" && o.verdict != right {
			t.Errorf("%s: %v: %s", script, o.verdict, o.detail)
		}
	}
}
