using System.Text;

namespace Tandem.Modules.Tests.Editing;

/// <summary>One request and its refusal through a proxy that runs some statements, which stand on one line.</summary>
/// <param name="Sent">All that the proxy sent, in order.</param>
internal sealed record EditedCall(string[] Sent, string[] Errors)
{
    /// <summary>The place of the statements, as the log names it.</summary>
    public const string Place = "kamailio.cfg:1:";

    private const string Retry = "$ru = 'sip:mailbox@127.0.0.3:5070'; t_relay();";
    private const string Modules = "tm tmx sl rr pv kex corex maxfwd siputils textops textopsx xprint avp avpops";

    /// <param name="route">Where the statements run.</param>
    /// <param name="headers">Those of the request and of the reply, after the ones that every message has.</param>
    /// <param name="setUp">Further modules and parameters.</param>
    public static EditedCall Play(Routes route, string statements, string headers, string body = "", string setUp = "")
    {
        string In(Routes wanted) => wanted == route ? "route(EDITS);" : ";";
        string config = $$"""
            route[EDITS] { {{statements}} }
            {{string.Join('\n', Modules.Split(' ').Select(name => $"loadmodule \"{name}\""))}}
            {{setUp}}
            request_route {
                $avp(v) = $(hdr(X-Note){s.urldecode.param});
                {{In(Routes.Request)}}
                $du = "sip:127.0.0.3:5070";
                t_on_branch("BRANCH");
                t_on_failure("FAILURE");
                t_on_reply("REPLY");
                t_relay();
            }
            branch_route[BRANCH] { {{In(Routes.Branch)}} }
            failure_route[FAILURE] { {{In(Routes.Failure)}} {{(route == Routes.Failure ? Retry : "")}} }
            onreply_route[REPLY] { {{In(Routes.Reply)}} }
            """;
        using MemoryServer server = MemoryServer.Start(config, ModuleCatalog.Parts());
        var sent = new List<string>();
        void Send(string from, string head)
        {
            string text = $"{head}\n{headers}\nContent-Length: {body.Length}\n\n".ReplaceLineEndings("\r\n") + body;
            server.Inject(Endpoint.Parse(from), Endpoint.Parse("127.0.0.1:5060"), Encoding.Latin1.GetBytes(text));
            sent.AddRange(server.TakeSent().Select(datagram => datagram.Text));
        }

        const string Rest = "Via: SIP/2.0/UDP 127.0.0.2:5062;branch=z9hG4bK1\nCall-ID: c1\nCSeq: 1 OPTIONS";
        Send("127.0.0.2:5062", $"OPTIONS sip:bob@127.0.0.3:5070 SIP/2.0\n{Rest}");
        if (route is Routes.Reply or Routes.Failure)
        {
            Send("127.0.0.3:5070", $"SIP/2.0 486 Busy Here\n{sent[0].Split("\r\n")[1]}\n{Rest}");
        }

        IEnumerable<LoggedEntry> errors = server.TakeLog().Where(entry => entry.Level <= LogLevel.Error);
        return new EditedCall([.. sent], [.. errors.Select(entry => entry.Text)]);
    }

    /// <summary>The lines of the last message that start with some text, joined by a bar.</summary>
    public string Lines(string start) =>
        string.Join('|', Sent[^1].Split("\r\n").Where(line => line.StartsWith(start, StringComparison.Ordinal)));
}
