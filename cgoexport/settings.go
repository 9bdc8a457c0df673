package main

// #include "glue.h"
import "C"

import (
	"sync"

	"omrsim/internal/settings"
)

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

//export go_setting_describe
func go_setting_describe(index C.uint32_t, setting *C.omr_setting) C.omr_status {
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
