using CsCheck;
using Tandem.Net;

namespace Tandem.Scenarios.Tests;

/// <summary>Pieces of scenarios and of traffic, for the tests that a case cannot express.</summary>
internal static class Sample
{
    public const string Client = "127.0.0.1:5070 -i 127.0.0.1 -p 5060";
    public const string Server = "-i 127.0.0.1 -p 5070";

    public const string SendOptions = """
        <send><![CDATA[
          OPTIONS sip:[remote_ip] SIP/2.0
          Via: SIP/2.0/[transport] [local_ip]:[local_port];branch=[branch]
          To: <sip:[service]@[remote_ip]>
          Call-ID: [call_id]
          CSeq: [cseq] OPTIONS
          Content-Length: 0
        ]]></send>
        """;

    public const string SendOk = """
        <send><![CDATA[
          SIP/2.0 200 OK
          [last_Via:]
          [last_To:]
          [last_Call-ID:]
          [last_CSeq:]
          Content-Length: 0
        ]]></send>
        """;

    public const string Asks = SendOptions + """<recv response="200" rtd="true"/>""";
    public const string Answers = """<recv request="OPTIONS"/>""" + SendOk;

    public static string Nop(string actions) => $"<nop><action>{actions}</action></nop>";

    /// <summary>The steps begin on the file's second line.</summary>
    public static Instance Start(this Stage stage, string steps, string flags, string name = "s.xml")
    {
        stage.Write(name, $"<scenario name=\"test\">\n{steps}\n</scenario>\n");
        return stage.Start($"-sf {name} {flags}");
    }

    public static Peer Listen(this Stage stage, string name = "127.0.0.1:5070") =>
        new(name, stage.PeerLoop, stage.Folder, keepsRepeats: true);

    public static void Inject(this Stage stage, string text, string to = "127.0.0.1:5070")
    {
        Assert.True(stage.Network.Inject(Endpoint.Parse("127.0.0.1:5099"), Endpoint.Parse(to), ByteText.BytesOf(text)));
        stage.Network.RunUntilIdle();
    }

    public static void Control(this Stage stage, string text) => stage.Inject(text, "127.0.0.1:8888");

    public static string Request(string callId, string header = "Subject: none") =>
        $"OPTIONS sip:a SIP/2.0\r\nCall-ID: {callId}\r\nCSeq: 1 OPTIONS\r\n{header}\r\n\r\n";

    /// <summary>The text, with a few pieces of it replaced by scraps.</summary>
    public static Gen<string> Damaged(string text, string[] scraps) =>
        Gen.Select(Gen.Int[0, text.Length - 50], Gen.Int[0, 9], Gen.OneOf(scraps)).Array[1, 4].Select(edits =>
            edits.Aggregate(text, (so, edit) => so.Remove(edit.Item1, edit.Item2).Insert(edit.Item1, edit.Item3)));

    public static long Count(this Instance instance, Statistics.Counter counter) =>
        instance.Run!.Totals(instance.Run.Plan.Main)[counter];

    public static string? Log(this Stage stage, Instance instance, string kind = "logs") =>
        stage.Read($"{instance.Run!.Plan.FileStem}_{kind}.log");
}
