namespace Tandem.Cli.Verbs;

/// <summary>The verbs, in the order of the help. <c>db</c> and <c>scenario</c> read their own command lines.</summary>
internal static class VerbTable
{
    public static Verb[] For(Terminal terminal) =>
    [
        new Check.CheckVerb(terminal),
        new Test.TestVerb(terminal),
        new Demo.DemoVerb(terminal),
        new Explain.ExplainVerb(terminal),
        new Control.RpcVerb(terminal),
        new Control.ReloadVerb(terminal),
        new Control.DrainVerb(terminal),
        new Replay.ReplayVerb(terminal),
    ];
}
