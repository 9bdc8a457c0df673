package evaluation

import (
	"context"
	"slices"

	"omrsim/study/internal/chart"
	"omrsim/study/paper/internal/measure"
)

var powersDBm = []float64{19.5, 21, 22.5, 24, 25.5, 27, 28.5, 30, 31.5, 33}

// byPower is OMR at each of powersDBm, and the baseline, at one density.
type byPower struct {
	omr   []*measure.Run
	geraf *measure.Run
}

func wantByPower(lab *measure.Lab, perKm2 float64) byPower {
	return byPower{
		each(powersDBm, func(dBm float64) *measure.Run { return lab.Want(someTrials, density(perKm2), power(dBm)) }),
		wantGeRaF(lab, someTrials, density(perKm2)),
	}
}

func (b byPower) at(dBm float64) *measure.Run { return b.omr[slices.Index(powersDBm, dBm)] }

func costByPower(lab *measure.Lab) writer {
	runs := each(densities, func(perKm2 float64) byPower { return wantByPower(lab, perKm2) })
	reference := wantByPower(lab, referenceDensity)
	equalFrames := wantGeRaF(lab, someTrials, equalDataFrame(reference.at(omrPowerDBm)))

	return func(context.Context) (Chapter, error) {
		chapter := Chapter{
			Heading: "Cost against power",
			Text: "GeRaF sends at 33 dBm with 4 regions, control frames of 1.08 ms and a data frame of 2.28 ms. " +
				"The paper gives only its power, and has one length of data frame for both protocols: here OMR's 4.32 ms.",
		}
		gains := Claim{Text: "With 6 to 9 dB less power than the baseline, OMR costs roughly 40 % less."}
		best := Claim{Text: "OMR does best 6 to 9 dB below the baseline's power, and worse again under that."}
		even := Claim{Text: "The gain hardly depends on density."}
		for _, a := range accountings {
			figure := ratioFigure("cost-by-power-"+a.name, "Cost ratio with "+a.label, powerAxis, paperGain)
			for i, b := range runs {
				figure.Series = append(figure.Series, a.ratios(powersDBm, b.omr, b.geraf).series(perKm2(densities[i]), chart.Nth(i), chart.Line))
			}
			chapter.Plots = append(chapter.Plots, Plot{figure, "GeRaF stays at 33 dBm. Under 1, OMR is the cheaper."})

			for _, level := range []float64{omrPowerDBm, 27} {
				gains.Checks = append(gains.Checks,
					check("gain at "+dBm(level)+", "+a.label, gain(a.ratio(reference.at(level), reference.geraf)), "%", atLeast(30)))
			}
			overFortyPoints := difference(gain(a.ratio(reference.at(omrPowerDBm), reference.geraf)), measure.Exactly(40))
			gains.Checks = append(gains.Checks,
				check("gain at 24 dBm less the paper's 40 %, "+a.label, overFortyPoints, "points", within(10)),
				fact("gain at 24 dBm with equal data frames, "+a.label, gain(a.ratio(reference.at(omrPowerDBm), equalFrames)), "%"))

			ratios := a.ratios(powersDBm, reference.omr, reference.geraf)
			best.Checks = append(best.Checks,
				check("best power under 33 dBm, "+a.label, difference(measure.Exactly(gerafPowerDBm), ratios.bottom()), "dB", bounds{6, 9}),
				check("cost at 19.5 over that at 24 dBm, "+a.label, a.ratio(reference.omr[0], reference.at(omrPowerDBm)), "", atLeast(1)))

			gainOf := func(b byPower) measure.Statistic { return gain(a.ratio(b.at(omrPowerDBm), b.geraf)) }
			even.Checks = append(even.Checks,
				check("gain at 1,500 less that at 900 nodes/km², "+a.label, difference(gainOf(last(runs)), gainOf(runs[0])), "points", within(10)))
		}
		chapter.Claims = []Claim{gains, best, even}
		return chapter, nil
	}
}

func equalDataFrame(omr *measure.Run) string { return set("geraf.data_frame_s", omr.Setting.FrameS) }
