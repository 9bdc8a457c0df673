package main

// #include "glue.h"
import "C"

import (
	"fmt"
	"sync"
	"unsafe"

	"omrsim/bridge/schema"
	"omrsim/internal/settings"
	"omrsim/study/scenario"
)

// scenarioObject replaces its parts and never changes them, so copies may share them.
type scenarioObject struct {
	// given is unresolved, so that derived values follow a later change of their keys.
	given *schema.Scenario
	plan  *scenario.Plan
}

func (*scenarioObject) kind() string { return "scenario" }

func scenarioError(err error) error { return statusError{C.OMR_ERROR_SCENARIO, err} }

// exportWithPlan runs work outside the scenario's lock, since a plan never changes.
func exportWithPlan(handle C.omr_scenario, work func(*scenario.Plan) error) C.omr_status {
	return export(func() error {
		var plan *scenario.Plan
		err := use(handle, func(s *scenarioObject) (err error) {
			if s.plan == nil {
				if s.plan, err = scenario.NewPlan(s.given); err != nil {
					return scenarioError(err)
				}
			}
			plan = s.plan
			return nil
		})
		if err != nil {
			return err
		}
		return work(plan)
	})
}

//export omr_scenario_create
func omr_scenario_create(format C.omr_format, data *C.const_void, length C.size_t, handle *C.omr_scenario) C.omr_status {
	return export(func() error {
		if handle == nil {
			return errNull("scenario")
		}
		document, err := borrow("data", unsafe.Pointer(data), length, scenario.MaxBytes)
		if err != nil {
			return err
		}
		given := &schema.Scenario{}
		switch {
		case format != C.OMR_FORMAT_JSON && format != C.OMR_FORMAT_PROTOBUF && format != C.OMR_FORMAT_TOML:
			return fmt.Errorf("a scenario cannot be read from format %d", format)
		case length == 0:
		case format == C.OMR_FORMAT_JSON:
			given, err = scenario.ParseJSON(document)
		case format == C.OMR_FORMAT_TOML:
			given, err = scenario.ParseTOML(document)
		default:
			err = schema.Unmarshal(document, given)
		}
		if err != nil {
			return scenarioError(err)
		}
		*handle = scenarioHandle(scenarioObject{given: given})
		return nil
	})
}

func scenarioHandle(s scenarioObject) C.omr_scenario {
	return newHandle(&entry{object: &s, shared: true})
}

//export omr_scenario_load
func omr_scenario_load(path *C.const_char, handle *C.omr_scenario) C.omr_status {
	return export(func() error {
		if path == nil || handle == nil {
			return errNull("path or scenario")
		}
		given, err := scenario.Load(C.GoString(path))
		if err != nil {
			return scenarioError(err)
		}
		*handle = scenarioHandle(scenarioObject{given: given})
		return nil
	})
}

//export omr_scenario_copy
func omr_scenario_copy(from C.omr_scenario, handle *C.omr_scenario) C.omr_status {
	return exportWith(from, func(s *scenarioObject) error {
		if handle == nil {
			return errNull("copy")
		}
		*handle = scenarioHandle(*s)
		return nil
	})
}

//export omr_scenario_set
func omr_scenario_set(handle C.omr_scenario, key, value *C.const_char) C.omr_status {
	return exportWith(handle, func(s *scenarioObject) error {
		if key == nil || value == nil {
			return errNull("key or value")
		}
		changed, err := settings.Set(s.given, C.GoString(key), C.GoString(value))
		if err != nil {
			return scenarioError(err)
		}
		*s = scenarioObject{given: changed}
		return nil
	})
}

//export omr_scenario_write
func omr_scenario_write(handle C.omr_scenario, format C.omr_format, buffer unsafe.Pointer, capacity C.size_t, length *C.size_t) C.omr_status {
	return exportWithPlan(handle, func(plan *scenario.Plan) error {
		data, err := encode(plan.Model().Scenario(), format)
		if err != nil {
			return err
		}
		return writeOut(data, buffer, capacity, length)
	})
}

//export omr_scenario_warnings
func omr_scenario_warnings(handle C.omr_scenario, buffer unsafe.Pointer, capacity C.size_t, length *C.size_t) C.omr_status {
	return exportWithPlan(handle, func(plan *scenario.Plan) error {
		var text []byte
		for _, warning := range plan.Warnings() {
			text = append(text, warning+"\n"...)
		}
		return writeOut(text, buffer, capacity, length)
	})
}

func encode(message schema.Message, format C.omr_format) ([]byte, error) {
	switch format {
	case C.OMR_FORMAT_JSON:
		return schema.JSON(message)
	case C.OMR_FORMAT_PROTOBUF:
		return schema.Marshal(message)
	}
	return nil, fmt.Errorf("this cannot be written in format %d", format)
}

//export omr_scenario_describe
func omr_scenario_describe(handle C.omr_scenario, info *C.omr_scenario_info) C.omr_status {
	return exportWithPlan(handle, func(plan *scenario.Plan) error {
		resolved, profile := plan.Model().Scenario(), plan.Model().Profile()
		radio := resolved.Radio
		return fillSized("info", info, C.omr_scenario_info{
			trials:             C.uint32_t(resolved.GetTrials()),
			seed:               C.uint64_t(resolved.GetSeed()),
			frequency_hz:       C.double(radio.GetFrequencyHz()),
			bandwidth_hz:       C.double(profile.BandwidthHz()),
			prefix_ns:          C.int64_t(profile.Prefix),
			gain_at_1m:         C.double(plan.Model().PathLoss().Gain(1)),
			path_loss_exponent: C.double(radio.GetPathLossExponent()),
		})
	})
}

var describedSettings = sync.OnceValue(func() (all []C.omr_setting) {
	types := map[settings.Type]C.int32_t{
		settings.Number: C.OMR_SETTING_NUMBER, settings.Integer: C.OMR_SETTING_INTEGER, settings.Text: C.OMR_SETTING_TEXT,
		settings.Boolean: C.OMR_SETTING_BOOLEAN, settings.TextList: C.OMR_SETTING_TEXT_LIST,
	}
	for _, key := range settings.Keys() {
		all = append(all, C.omr_setting{
			_type:         types[key.Type],
			key:           lasting(key.Path),
			help:          lasting(key.GetHelp()),
			allowed:       lasting(key.Allowed()),
			default_value: lasting(key.Default),
			min:           C.double(key.GetMin()),
			max:           C.double(key.GetMax()),
		})
	}
	return all
})

//export omr_setting_describe
func omr_setting_describe(index C.uint32_t, setting *C.omr_setting) C.omr_status {
	return export(func() error {
		if err := checkSized("setting", setting); err != nil {
			return err
		}
		all := describedSettings()
		if uint64(index) >= uint64(len(all)) {
			return errEnd
		}
		return fillSized("setting", setting, all[index])
	})
}
