package config

import (
	"regexp"
	"strings"

	"elia/analyzer/model"
	"elia/internal/text/yamlfile"
)

var (
	modelCall = regexp.MustCompile(`^(new [^\s().]+(\.[^\s().]+)*|[^\s().]+(\.[^\s().]+)+)$`)
	typeName  = regexp.MustCompile(`^[\pL_$][\pL\pN_$]*(\.[\pL_$][\pL\pN_$]*)+$`)

	effects = []model.Effect{model.Reads, model.Keeps, model.Runs, model.Changes, model.Opens, model.Commits, model.Closes, model.Database}
)

// readModels reads the list under models, or under its other name, wrappers.
func (c *Config) readModels(list yamlfile.Value) {
	names := make([]string, len(effects))
	for i, effect := range effects {
		names[i] = string(effect)
	}
	for _, item := range list.List() {
		w := model.Wrapper{Position: item.Position()}
		argument := func(key string, place **int) yamlfile.Field {
			return yamlfile.Optional(key, func(v yamlfile.Value) { *place = new(v.Int(0)) })
		}
		item.Fields(
			yamlfile.Required("call", func(v yamlfile.Value) { w.Call = v.Text() }),
			argument("text", &w.Text), argument("sql", &w.SQL), argument("values_from", &w.ValuesFrom),
			yamlfile.Optional("effect", func(v yamlfile.Value) { w.Effect = effects[v.OneOf(names...)] }),
			yamlfile.Optional("returns", func(v yamlfile.Value) { w.Returns = v.Text() }),
		)
		if cause, remedy := checkModel(w); cause != "" {
			item.Fail(cause, remedy)
		}
		c.Wrappers = append(c.Wrappers, w)
	}
}

func checkModel(w model.Wrapper) (cause, remedy string) {
	hasSQL, creates := w.Text != nil || w.SQL != nil, strings.HasPrefix(w.Call, "new ")
	switch {
	case !modelCall.MatchString(w.Call):
		return "cannot tell which call " + w.Call + " is", `Write "Class.method" or "new Class", with no parameters.`
	case w.Text != nil && w.SQL != nil, !hasSQL && w.Effect == "" && w.Returns == "":
		return "the model of " + w.Call + " needs exactly one of text and sql, or else effect or returns",
			"Give text if the call only holds SQL text, sql if it prepares or runs a statement, and effect if it takes no SQL."
	case hasSQL && w.Effect != "":
		return "the model of " + w.Call + " has both an effect and an argument with SQL", "Leave out effect: text or sql says what the call does."
	case w.ValuesFrom != nil && (w.SQL == nil || *w.ValuesFrom <= *w.SQL):
		return "values_from of " + w.Call + " must name an argument after that of sql", "Arguments count from 0."
	case w.Returns != "" && !typeName.MatchString(w.Returns):
		return "cannot tell which type " + w.Returns + " is", "Write its qualified name with no type arguments, as in java.sql.Connection."
	case w.Returns != "" && creates:
		return "the model of " + w.Call + " cannot have returns", "Leave it out: new returns its own class."
	case strings.Contains(strings.TrimSuffix(w.Call, ".*"), "*"), strings.HasSuffix(w.Call, ".*") && (w.Effect == "" || creates):
		return "cannot tell which calls " + w.Call + " are", `A star stands for all methods of one class, as in "com.example.Log.*", and needs an effect.`
	}
	return "", ""
}
