using System.Text;
using CsCheck;
using Tandem.Sip.Tests;

namespace Tandem.Script.Tests;

public sealed class RobustnessTests
{
    private const string Sample = """
        #!KAMAILIO
        #!define LIMIT 3 + \
            1
        #!substdef "!HOST!edge.test!g"
        #!defexp TWICE 2 * 21
        children=4
        label = udp:192.0.2.1:5060
        trunk.name = "a" desc "The trunk"
        flags first:1, second;
        loadmodule "sample.so"
        modparam("sample", "limit", 0x10)
        modparamx("sample", "limit", "$limit")
        /* A comment
           of two lines */
        request_route {
            $var(i) = 0; // counts
        #!ifdef LIMIT
            while ($var(i) < LIMIT) {
                $var(i) = $var(i) + 1;
            }
        #!else
            anything " at all
        #!endif
            switch ("HOST") {
                case /"^edge\.": say("HOST $var(i) $(var(i){s.cut,$var(i)}{s.len})"); break;
                default: drop;
            }
            if (!route(NEXT) || @path.a[1]["b"] =~ "^p(a|b)+") say('one
        two'); else exit;
        }
        route[NEXT] {
        #!ifexp TWICE == 42
            say((int)"7" mod 4 + selval(pick(1, "2"), $limit, $null));
        #!endif
            return -1;
        }
        event_route[a:b-c] { return; }
        """;

    private const string Words = """
        { } ( ) [ ] ; : , . = == ! - + / * " ' \ $ @ # /* */ $( $var( {s.len} {s.cut, :: 0 08 0x 99999999999999999999
        if else while switch case default break return route say strlen selval (int) defined mod LIMIT HOST
        request_route event_route loadmodule loadmodulex modparam flags include_file $def( $env( $$ é
        """;

    private const string Directives = "define redefine ifdef ifexp else endif subst substdef defenv defexps";

    private static readonly Gen<string> Fragments = Gen.OneOf<string>(
        [.. Words.Split(), .. Directives.Split().Select(name => $"\n#!{name} "), " ", "\n", "\t", "\r", "\0"]);

    [Fact]
    public void The_sample_runs() => Assert.Equal("edge.test 4 1 19 one\ntwo", new Config(Sample).Output());

    [Fact]
    public void Lines_may_all_end_in_a_carriage_return() =>
        Assert.Equal("edge.test 4 1 19 one\ntwo", new Config(Sample.Replace('\n', '\r')).Output());

    [Fact]
    public void A_no_break_space_separates_tokens_and_stays_in_a_string()
    {
        const string Text = "loadmodule~\"sample\"\nrequest_route {\n~$var(x)~=~\"a~b\";~say($var(x)); }";

        Assert.Equal("a\u00A0b", new Config(Text.Replace('~', '\u00A0')).Output());
    }

    [Fact]
    public void Line_ends_a_byte_order_mark_and_stray_spaces_change_nothing()
    {
        string[] lines = Sample.Split('\n');
        Gen<string> space = Gen.OneOf("", " ", "\t", "  \t ");
        Gen<(string Before, string After, string End)> dress = Gen.Select(space, space, Gen.OneOf("\n", "\r\n"));

        Gen.Select(Gen.OneOf("", "\uFEFF"), dress.Array[lines.Length]).ForAll(
            choice =>
            {
                var text = new StringBuilder(choice.Item1);
                foreach ((string line, (string before, string after, string end)) in lines.Zip(choice.Item2))
                {
                    text.Append(line.StartsWith("two'", StringComparison.Ordinal) ? "" : before).Append(line);
                    text.Append(line.EndsWith("'one", StringComparison.Ordinal) ? "" : after).Append(end);
                }

                var config = new Config(text.ToString());
                Assert.Equal("", config.Report);
                Assert.Equal("edge.test 4 1 19 one\ntwo", config.Output());
            },
            count: 200);
    }

    [Fact]
    public void A_config_cut_off_anywhere_runs_or_is_refused_with_a_place()
    {
        for (int length = 0; length < Sample.Length; length++)
        {
            RunsOrIsRefused(Encoding.UTF8.GetBytes(Sample[..length]));
        }
    }

    [Fact]
    public void A_damaged_config_runs_or_is_refused_with_a_place()
    {
        Gen<(int At, int Removed, string Added)> damage =
            Gen.Select(Gen.Int[0, Sample.Length], Gen.Int[0, 6], Fragments);

        damage.Array[1, 3].Select(Damage).ForAll(text => RunsOrIsRefused(Encoding.UTF8.GetBytes(text)), count: 2000);
    }

    [Fact]
    public void Any_run_of_tokens_runs_or_is_refused_with_a_place()
    {
        Gen<string> frames = Gen.OneOf("%", "route { % }", "route { say(%); }", "route { say(\"%\"); }", "label=%");

        Gen.Select(frames, Fragments.Array[0, 12], (frame, parts) => frame.Replace("%", string.Concat(parts)))
            .ForAll(text => RunsOrIsRefused(Encoding.UTF8.GetBytes(text)), count: 2000);
    }

    [Fact]
    public void Any_bytes_run_or_are_refused_with_a_place() =>
        Gen.Byte.Array[0, 200].ForAll(RunsOrIsRefused, count: 200);

    private static string Damage((int At, int Removed, string Added)[] changes)
    {
        string text = Sample;
        foreach ((int at, int removed, string added) in changes)
        {
            int start = Math.Min(at, text.Length);
            text = text[..start] + added + text[Math.Min(start + removed, text.Length)..];
        }

        return text;
    }

    private static void RunsOrIsRefused(byte[] text)
    {
        var config = new Config(text, Config.Files());
        foreach (Diagnostic diagnostic in config.Diagnostics.Items)
        {
            SourceSpan span = Assert.NotNull(diagnostic.Span);
            string[] lines = Encoding.Latin1.GetString(span.File.Content).Split('\n');
            Assert.InRange(span.Line, 1, lines.Length);
            Assert.InRange(span.Column, 1, lines[span.Line - 1].Length + 1);
            Assert.DoesNotContain(
                DiagnosticRenderer.Render(diagnostic), letter => char.IsControl(letter) && letter != '\n');
        }

        if (!config.Diagnostics.HasErrors && config.Main is not null)
        {
            config.Run();
        }
    }
}
