using System.IO.Compression;
using System.Security;
using System.Text;

namespace Sdgm.Tests;

/// <summary>Writes small workbooks, whose sheets are called Tab1, Tab2 and so on.</summary>
internal sealed record Workbooks
{
    public bool IsStrict { get; init; }

    /// <summary>The attributes of the workbook's properties.</summary>
    public string Properties { get; init; } = "";

    private string Main =>
        IsStrict
            ? "http://purl.oclc.org/ooxml/spreadsheetml/main"
            : "http://schemas.openxmlformats.org/spreadsheetml/2006/main";

    private string Relations =>
        IsStrict
            ? "http://purl.oclc.org/ooxml/officeDocument/relationships"
            : "http://schemas.openxmlformats.org/officeDocument/2006/relationships";

    /// <summary>
    /// Bars part the rows and semicolons the cells. A cell is a number, text after an apostrophe or a letter, a date
    /// and time after @, or a time of day after ~. A merged range follows the rows, after a #.
    /// </summary>
    public static string Sheet(string rows, string moreRows = "")
    {
        static string Cell(string place, string cell) =>
            cell switch
            {
                "" => "",
                ['@', .. var days] => $"<c r='{place}' s='1'><v>{days}</v></c>",
                ['~', .. var days] => $"<c r='{place}' s='2'><v>{days}</v></c>",
                ['-' or (>= '0' and <= '9'), ..] => $"<c r='{place}'><v>{cell}</v></c>",
                _ => $"<c r='{place}' t='inlineStr'><is><t>{SecurityElement.Escape(cell.TrimStart('\''))}</t></is></c>",
            };
        static string Row(string row, int index)
        {
            IEnumerable<string> cells = row.Split(';').Select((cell, i) => Cell($"{(char)('A' + i)}{index + 1}", cell));
            return $"<row r='{index + 1}'>{string.Concat(cells)}</row>";
        }

        string[] parts = rows.Split('#');
        string merged = string.Concat(parts.Skip(1).Select(range => $"<mergeCell ref='{range}'/>"));
        return $"<sheetData>{string.Concat(parts[0].Split('|').Select(Row))}{moreRows}</sheetData>"
            + (merged == "" ? "" : $"<mergeCells>{merged}</mergeCells>");
    }

    public static byte[] Of(params string[] sheets) =>
        new Workbooks().With(Array.ConvertAll(sheets, rows => Sheet(rows)));

    public byte[] With(params string[] sheets)
    {
        using var bytes = new MemoryStream();
        using (var archive = new ZipArchive(bytes, ZipArchiveMode.Create))
        {
            void Add(string name, string text)
            {
                using Stream part = archive.CreateEntry(name, CompressionLevel.NoCompression).Open();
                part.Write(Encoding.UTF8.GetBytes(text));
            }

            string Link(string name, string type, string target) =>
                $"<Relationship Id='{name}' Type='{Relations}/{type}' Target='{target}'/>";
            static string Links(IEnumerable<string> links) =>
                $"<Relationships xmlns='http://schemas.openxmlformats.org/package/2006/relationships'>"
                + $"{string.Concat(links)}</Relationships>";

            int[] numbers = [.. Enumerable.Range(1, sheets.Length)];
            string list = string.Concat(numbers.Select(i => $"<sheet name='Tab{i}' sheetId='{i}' r:id='r{i}'/>"));
            Add("_rels/.rels", Links([Link("r", "officeDocument", "xl/workbook.xml")]));
            Add(
                "xl/workbook.xml",
                $"<workbook xmlns='{Main}' xmlns:r='{Relations}'>"
                    + $"<workbookPr {Properties}/><sheets>{list}</sheets></workbook>"
            );
            Add(
                "xl/_rels/workbook.xml.rels",
                Links([
                    Link("s", "styles", "styles.xml"),
                    .. numbers.Select(i => Link($"r{i}", "worksheet", $"sheet{i}.xml")),
                ])
            );
            Add(
                "xl/styles.xml",
                $"<styleSheet xmlns='{Main}'><cellXfs>"
                    + "<xf numFmtId='0'/><xf numFmtId='22'/><xf numFmtId='21'/></cellXfs></styleSheet>"
            );
            foreach (int i in numbers)
                Add($"xl/sheet{i}.xml", $"<worksheet xmlns='{Main}'>{sheets[i - 1]}</worksheet>");
        }

        return bytes.ToArray();
    }
}
