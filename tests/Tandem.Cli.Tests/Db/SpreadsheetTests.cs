using System.Text;

namespace Tandem.Cli.Tests;

/// <summary>The same two rows, in the forms in which spreadsheets save them.</summary>
public sealed class SpreadsheetTests
{
    private const string Plain = "lcr_id,prefix,from_uri\n1,0044,café\n2,+49,\n";

    [Theory]
    [InlineData(Plain)]
    [InlineData("\uFEFFlcr_id;prefix;from_uri\r\n1;0044;café\r\n2;+49;")]
    [InlineData("lcr_id\tprefix\tfrom_uri\r1\t0044\tcafé\r2\t+49\r")]
    [InlineData("sep=;\r\nlcr_id;prefix;from_uri\r\n1;0044;café\r\n2;+49;\r\n")]
    [InlineData("Prefix\nRules, of 19\" racks;;\n;;\n\nLCR ID; Prefix ;From-URI\n;;\n1;0044;café\n\n \n2;+49;\n;;\n")]
    [InlineData(",lcr_id,prefix,from_uri,,\n,1,0044,café,,\n,2,+49,,,\n")]
    [InlineData("\"lcr\nid\",\"prefix\",\"from_uri\"\n\"1\",\"0044\",\"café\"\n\"2\",\"+49\",\"\"\n")]
    [InlineData("prefix, lcr_id, from_uri\n=\"0044\", 1.0, \"café\"\n\"=\"\"+49\"\"\",\u00A02,\n")]
    public void Any_layout_gives_the_same_rows(string csv) => AssertRows(Encoding.UTF8.GetBytes(csv), "");

    [Theory]
    [InlineData("utf-16")]
    [InlineData("utf-16BE")]
    public void A_byte_order_mark_tells_the_encoding(string name) =>
        AssertRows(Encoding.GetEncoding(name).GetBytes('\uFEFF' + Plain), "");

    [Fact]
    public void What_is_not_Unicode_is_said_to_be_read_as_Windows_1252() =>
        AssertRows(Encoding.Latin1.GetBytes(Plain), "warning: <stdin> is not UTF-8, and is read as Windows-1252\n");

    private static void AssertRows(byte[] csv, string warnings)
    {
        using var shell = DbShell.WithTables("sqlite");

        Assert.Equal(warnings, shell.Import("lcr_rule", csv).Error);
        Assert.Equal(
            ["1|0044|café", "2|+49|NULL"], shell.Sql("select lcr_id, prefix, from_uri from lcr_rule order by id"));
    }
}
