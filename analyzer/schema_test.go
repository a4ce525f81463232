package analyzer

import (
	"math/rand/v2"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"elia/analyzer/internal/source"
	"elia/internal/sql/schema"
)

// Each dump has the table 订单 with one unique key, then ROWS, then a table named last.
var dumps = map[string]string{
	"mysqldump": "/*!40101 SET NAMES utf8mb4 */;\nDROP TABLE IF EXISTS `订单`;\n" +
		"CREATE TABLE `订单` (`id` int NOT NULL, `b` blob, PRIMARY KEY (`id`)) ENGINE=InnoDB /*!80016 DEFAULT ENCRYPTION='N' */;\n" +
		"LOCK TABLES `订单` WRITE;\n/*!40000 ALTER TABLE `订单` DISABLE KEYS */;\nINSERT INTO `订单` VALUES (1,_binary 'ROWS');\n" +
		"/*!40000 ALTER TABLE `订单` ENABLE KEYS */;\nUNLOCK TABLES;\nCREATE TABLE `last` (`id` int PRIMARY KEY);\n",
	"mariadb-dump": "/*M!999999\\- enable the sandbox mode */\n" +
		"CREATE TABLE `订单` (`id` int(11) NOT NULL, `b` blob, PRIMARY KEY (`id`)) COLLATE=utf8mb4_uca1400_ai_ci;\n" +
		"set autocommit=0;\nINSERT INTO `订单` VALUES\n(1,'ROWS'),\n(2,'');\ncommit;\nCREATE TABLE `last` (`id` int PRIMARY KEY);\n",
	"Workbench": "SET @OLD_SQL_MODE=@@SQL_MODE, SQL_MODE='TRADITIONAL';\nCREATE SCHEMA IF NOT EXISTS `d` DEFAULT CHARACTER SET utf8 ;\nUSE `d` ;\n" +
		"CREATE TABLE IF NOT EXISTS `d`.`订单` (\n`id` INT NOT NULL, `b` BLOB NULL,\nUNIQUE INDEX `u` (`id` ASC) VISIBLE)\nENGINE = InnoDB;\n" +
		"START TRANSACTION;\nINSERT INTO `d`.`订单` (`id`, `b`) VALUES (1, 'ROWS');\nCOMMIT;\nCREATE TABLE `d`.`last` (`id` INT PRIMARY KEY);\n",
	"phpMyAdmin": "SET SQL_MODE = \"NO_AUTO_VALUE_ON_ZERO\";\nCREATE TABLE `订单` (`id` int(11) NOT NULL, `b` blob) ENGINE=MyISAM;\n" +
		"INSERT INTO `订单` (`id`, `b`) VALUES\n(1, 'ROWS');\nCREATE TABLE `last` (`id` int PRIMARY KEY);\n" +
		"ALTER TABLE `订单`\n  ADD PRIMARY KEY (`id`);\nALTER TABLE `订单`\n  MODIFY `id` int(11) NOT NULL AUTO_INCREMENT, AUTO_INCREMENT=2;\n",
	"Navicat": "/*\r\n Navicat Premium Data Transfer\r\n*/\r\nSET FOREIGN_KEY_CHECKS = 0;\r\n" +
		"CREATE TABLE `订单`  (`id` int(0) NOT NULL, `b` blob NULL, PRIMARY KEY (`id`) USING BTREE) CHARACTER SET = utf8 ROW_FORMAT = Dynamic;\r\n" +
		"INSERT INTO `订单` VALUES (1, 'ROWS');\r\nCREATE TABLE `last`  (`id` int(0) PRIMARY KEY);\r\n",
}

func TestDumpsWithBinaryRows(t *testing.T) {
	blob := make([]byte, 2<<20)
	if _, err := rand.NewChaCha8([32]byte{}).Read(blob); err != nil {
		t.Fatal(err)
	}
	rows := strings.NewReplacer(`\`, `\\`, "'", `\'`, "\n", `\n`, "\r", `\r`, "\x00", `\0`).Replace(string(blob))
	for tool, dump := range dumps {
		t.Run(tool, func(t *testing.T) {
			o := Options{Dir: t.TempDir(), Collation: schema.DefaultCollation}
			if err := os.WriteFile(filepath.Join(o.Dir, "dump.sql"), []byte(strings.Replace(dump, "ROWS", rows, 1)), 0o600); err != nil {
				t.Fatal(err)
			}
			tree, err := source.Open(o.Dir, nil, nil, "")
			if err != nil {
				t.Fatal(err)
			}
			scripts, err := readScripts(o, tree)
			if err != nil {
				t.Fatal(err)
			}
			db, diagnostics, err := buildSchema(o, scripts, nil)
			if err != nil || len(diagnostics) > 0 {
				t.Fatal(err, diagnostics)
			}
			if first := db.Table("订单"); first == nil || len(first.Unique) != 1 || db.Table("last") == nil {
				t.Errorf("got the tables %+v and %+v", first, db.Table("last"))
			}
		})
	}
}
