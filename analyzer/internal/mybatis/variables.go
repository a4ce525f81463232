package mybatis

// MyBatis replaces ${name} by a property of its configuration when it loads a mapper, so no parameter of that name
// reaches the statement. This file finds the names that the configuration may have.

import (
	"regexp"
	"strings"

	"elia/analyzer/internal/source"
)

var (
	variableBlock = regexp.MustCompile(`(?s)<properties\b[^>]*/>|<properties\b.*?</properties>`)
	variableName  = regexp.MustCompile(`<property\s[^>]*?\bname\s*=\s*["']([^"']+)`)
	yamlVariables = regexp.MustCompile(`(?i)configuration[-_]?properties|\bvariables\b`)
	yamlKey       = regexp.MustCompile(`(\w+)["'\]]*\s*:`)
)

// readConfiguration notes the properties of a mybatis-config.xml, and ignores any other file.
func (m *Mappers) readConfiguration(file source.File) {
	if strings.Contains(file.Text, "<configuration") && strings.Contains(file.Text, "mybatis") {
		for _, block := range variableBlock.FindAllString(file.Text, -1) {
			m.loadsVariables = m.loadsVariables || strings.Contains(block, "resource") || strings.Contains(block, "url=")
			for _, match := range variableName.FindAllStringSubmatch(block, -1) {
				m.variables[match[1]] = true
			}
		}
	}
}

// ReadSettings notes the properties that Spring's YAML files may give the configuration. It goes by indentation alone,
// since a file with a build's placeholders is no valid YAML, and a name too many is safe.
func (m *Mappers) ReadSettings(files []source.File) {
	for _, file := range files {
		block := -1
		for line := range strings.Lines(file.Text) {
			content := strings.TrimLeft(line, " \t")
			depth := len(line) - len(content)
			if strings.TrimSpace(content) != "" && content[0] != '#' && depth <= block {
				block = -1
			}
			if block < 0 && content != "" && content[0] != '#' && yamlVariables.MatchString(line) {
				block = depth
			}
			if block >= 0 {
				for _, match := range yamlKey.FindAllStringSubmatch(line, -1) {
					m.variables[match[1]] = true
				}
			}
		}
	}
}

// Configures reports whether the configuration may have a property of that name, which takes the place of ${name}
// before any parameter can. properties has the keys of the application's properties files.
func (m *Mappers) Configures(name string, properties map[string][]string) bool {
	return m.variables[name] || m.loadsVariables && len(properties[name]) > 0 ||
		len(properties["mybatis.configuration-properties."+name]) > 0 || len(properties["mybatis.configuration.variables."+name]) > 0
}
