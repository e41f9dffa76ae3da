using System.Text;

namespace Tandem.PlugIns.Tests;

public sealed class CallTests
{
    private const string Forward = """forward("127.0.0.3", 5060);""";

    [Fact]
    public void Headers_are_read_by_either_name_and_removed_and_added()
    {
        string sent = Sent("""join("Subject"); """ + Forward, "s: one\nX: y\nSUBJECT:  two \nContent-Length: 0\n");

        Assert.EndsWith("CSeq: 1 OPTIONS\r\nX: y\r\nContent-Length: 0\r\nSubject: one|two\r\n\r\n", sent);
    }

    [Theory]
    [InlineData("Content-Length: 3\n\nabc", "Content-Length: 7\r\n\r\nabc+abc")]
    [InlineData("Content-Length: 0\n", "Content-Length: 1\r\n\r\n+")]
    public void Content_length_follows_the_body(string received, string expected) =>
        Assert.EndsWith(expected, Sent("twice(); " + Forward, received));

    [Theory]
    [InlineData("Content-Length: 0\n", "Content-Length: 1\r\n\r\n+")]
    [InlineData("Content-Length: 1\n\na", "Content-Length: 3\r\n\r\na+a")]
    public void The_last_body_that_was_set_is_sent(string received, string expected) =>
        Assert.EndsWith(expected, Sent("twice(); twice(); " + Forward, received));

    [Fact]
    public void Variables_are_read_and_assigned_by_name() =>
        Assert.StartsWith("OPTIONS sip:ALICE@", Sent("""copy("$$(fU{s.toupper})", "$$rU"); """ + Forward));

    [Theory]
    [InlineData("""copy("$$nope(x)", "$$rU");""", "there is no variable")]
    [InlineData("""copy("$$rU", "$$si");""", "`$si` is read-only")]
    [InlineData("""add("X-A: b\r\nX", "c");""", "cannot be the name of a header")]
    [InlineData("""add("X-A", "b\r\nX-B: c");""", "holds a line end")]
    [InlineData("""add("X-A", "b\r\n \r\n");""", "holds a line end")]
    [InlineData("""join("");""", "ArgumentException")]
    public void A_misuse_fails_the_call_and_leaves_the_message(string call, string cause)
    {
        using MemoryServer server = Host.Start(typeof(Editor), call + Forward);

        server.Request();

        Assert.Contains(cause, Assert.Single(server.Said()));
        Assert.EndsWith("CSeq: 1 OPTIONS\r\n\r\n", Assert.Single(server.TakeSent()).Text);
    }

    [Fact]
    public void Text_that_went_through_a_plug_in_cannot_start_a_header()
    {
        string route = """copy("$$rb", "$$var(x)"); append_hf("X-A: $var(x)\r\n"); """ + Forward;
        using MemoryServer server = Host.Start(typeof(Editor), route, "loadmodule \"textops\"");

        server.Request(more: "Content-Length: 9\n\na\nX-B: c");

        Assert.Contains("line end", Assert.Single(server.Said()));
        Assert.DoesNotContain("X-A", Assert.Single(server.TakeSent()).Text);
    }

    private static string Sent(string route, string more = "")
    {
        using MemoryServer server = Host.Start(typeof(Editor), route);
        server.Request(more: more);
        Assert.Empty(server.Said());
        return Assert.Single(server.TakeSent()).Text;
    }

    [Module("editor")]
    public static class Editor
    {
        [Function("join")]
        public static void Join(Call call, string name)
        {
            if (call.RemoveHeaders(name))
            {
                call.AppendHeader(name, string.Join('|', call.GetHeaders(name)));
            }
        }

        [Function("add")]
        public static void Add(Call call, string name, string value) => call.AppendHeader(name, value);

        [Function("twice")]
        public static void Twice(Call call)
        {
            string body = Encoding.UTF8.GetString(call.GetBody());
            call.SetBody(Encoding.UTF8.GetBytes($"{body}+{body}"));
        }

        [Function("copy")]
        public static bool Copy(Call call, string from, string to) => call.Set(to, call.Get(from));
    }
}
