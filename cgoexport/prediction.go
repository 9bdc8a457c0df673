package main

// #include "glue.h"
import "C"

import (
	"omrsim/study/analysis"
	"omrsim/study/scenario"
)

type predictionObject struct{ *analysis.Prediction }

func (predictionObject) kind() string { return "prediction" }

func (p predictionObject) warnings() ([]string, error) { return p.Warnings, nil }

func (p predictionObject) encode(format C.omr_format) ([]byte, error) {
	switch format {
	case C.OMR_FORMAT_JSON:
		return p.JSON()
	case C.OMR_FORMAT_TEXT:
		return []byte(p.Text()), nil
	}
	return nil, errFormat(format)
}

//export go_prediction_create
func go_prediction_create(from C.omr_scenario, handle *C.omr_prediction) C.omr_status {
	return exportWithPlan(from, func(plan *scenario.Plan) error {
		if handle == nil {
			return errNull("prediction")
		}
		prediction, err := analysis.Predict(plan.Model())
		if err == nil {
			*handle = newHandle(&entry{object: predictionObject{prediction}, shared: true})
		}
		return studyError(err)
	})
}
