using System.Text;
using System.Text.Json;
using Spectre.Console;
using Tandem.Cli.Control;

namespace Tandem.Cli.Tests.Control;

public sealed class ResultPrinterTests
{
    private const string Bindings = """
        {"Domains": [{"Domain": {"Domain": "location", "AoRs": [
            {"Info": {"AoR": "alice", "Contacts": [
                {"Contact": {"Address": "sip:a@192.0.2.1", "Agent": "[red]Desk\u001b[2J", "Q": 1}},
                {"Contact": {"Address": "sip:a@192.0.2.2", "Agent": "", "Q": 1}}]}},
            {"Info": {"AoR": "bob", "Contacts": [{"Contact": {"Address": "sip:b@192.0.2.3", "Agent": "a\nb", "Q": 1}}]}}],
            "Stats": {"Records": 2}}}]}
        """;

    [Fact]
    public void A_record_is_repeated_for_each_item_of_its_list_and_text_stays_text() => Assert.Equal(
        """
        Domain    AoR    Address          Agent             Q  Records
        location  alice  sip:a@192.0.2.1  [red]Desk\x1b[2J  1  2
        location  alice  sip:a@192.0.2.2  -                 1  2
        location  bob    sip:b@192.0.2.3  a\nb              1  2

        """,
        Print(Bindings));

    [Fact]
    public void On_a_narrow_terminal_what_is_alike_goes_below_and_what_is_left_out_is_named() => Assert.Equal(
        """
        ╭───────┬─────────────────╮
        │ AoR   │ Address         │
        ├───────┼─────────────────┤
        │ alice │ sip:a@192.0.2.1 │
        │ alice │ sip:a@192.0.2.2 │
        │ bob   │ sip:b@192.0.2.3 │
        ╰───────┴─────────────────╯
        In all 3 rows: Domain=location, Q=1,
        Records=2
        No room for Agent; --all shows everything.

        """,
        Print(Bindings, width: 44));

    [Fact]
    public void Brackets_are_no_markup() => Assert.Contains(@"│ [red]Desk\x1b[2J │", Print(Bindings, width: 120));

    [Theory]
    [InlineData("\"two\\nlines\\u0007\"", "two\nlines\\x07\n")]
    [InlineData("[]", "(none)\n")]
    [InlineData("""{"Domains": []}""", "(none)\n")]
    [InlineData("""["a", 1, null]""", "a\n1\nnull\n")]
    [InlineData("""{"current": 1, "list": ["a", "b"]}""", "current  1\nlist     a, b\n")]
    [InlineData("""{"gw": {"id": 1}, "gw": {"id": 2, "up": true}}""", "id  up\n1   -\n2   true\n")]
    [InlineData("""{"in": {"calls": 1}, "out": {"calls": 2}}""", "calls      1\nout.calls  2\n")]
    [InlineData("""[{"set": 1, "gws": []}, {"set": 2, "gws": [{"uri": "a"}]}]""", "set  uri\n1    -\n2    a\n")]
    public void Each_shape_has_its_layout(string result, string printed) => Assert.Equal(printed, Print(result));

    [Fact]
    public void All_gives_each_record_whole() =>
        Assert.Equal("id  1\n\nid  2\n", Print("""[{"id": 1}, {"id": 2}]""", width: 80, showsAll: true));

    private static string Print(string result, int? width = null, bool showsAll = false)
    {
        using var output = new MemoryStream();
        using var terminal = new Terminal(Stream.Null, output, Stream.Null);
        using var writer = new StreamWriter(output) { AutoFlush = true };
        IAnsiConsole screen = AnsiConsole.Create(new AnsiConsoleSettings
        {
            Out = new AnsiConsoleOutput(writer),
            Ansi = AnsiSupport.No,
            Enrichment = new ProfileEnrichment { UseDefaultEnrichers = false },
        });
        screen.Profile.Width = width ?? 80;
        screen.Profile.Capabilities.Unicode = true;

        new ResultPrinter(terminal, width is null ? null : screen, showsAll).Print(JsonElement.Parse(result));

        return string.Join('\n', Encoding.UTF8.GetString(output.ToArray()).Split('\n').Select(line => line.TrimEnd()));
    }
}
