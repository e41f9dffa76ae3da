using Tandem.Script.Diagnostics;
using Tandem.Script.Syntax;

namespace Tandem.PlugIns.Tests;

public sealed class DeclarationTests
{
    [Theory]
    [InlineData("Wrong.GivesText: a function returns void, bool or int, or a task of one, and not String")]
    [InlineData("Wrong.TakesUri: an argument cannot be of type Uri")]
    [InlineData("Wrong.TakesOut: an argument cannot be of type Int32&")]
    [InlineData("Wrong.IsAsyncVoid: nothing can wait for an `async void` method")]
    [InlineData("Wrong.IsGeneric: it cannot be generic")]
    [InlineData("Wrong.HasSpace: `a b` is not a name")]
    [InlineData("Wrong.ReadOnly: a parameter needs a setter")]
    [InlineData("Wrong.TakesTwo: a parameter's method takes one value")]
    [InlineData("Wrong.WaitsForValue: a variable gives a string, an int, a long or a bool, and cannot wait")]
    [InlineData("Wrong.TakesCall: a command has no message")]
    public void Every_unusable_member_is_named_in_one_report(string fault) =>
        Assert.Contains(fault, Host.Refusal(typeof(Wrong), "exit;"));

    [Theory]
    [InlineData(typeof(NeedsArgument), "has a public constructor without arguments")]
    [InlineData(typeof(Throws), "throws cannot be loaded: IOException: no licence")]
    [InlineData(typeof(NamedCore), "a module cannot be named core")]
    [InlineData(typeof(string), "it holds no module")]
    public void An_unusable_class_is_reported_at_its_loadmodule(Type module, string fault)
    {
        string report = Host.Refusal(module, "exit;");

        Assert.All([fault, "kamailio.cfg:3:12"], part => Assert.Contains(part, report));
    }

    [Fact]
    public void A_plug_in_may_take_the_name_of_a_built_in_module_that_is_not_loaded() =>
        Assert.Equal(["own"], Host.Run(typeof(Impostor), """sl_send_reply(200, "OK");"""));

    [Fact]
    public void A_plug_in_and_a_built_in_module_of_one_name_cannot_both_be_loaded() =>
        Assert.Contains("the module sl is loaded twice", Host.Refusal(typeof(Impostor), "exit;", "loadmodule \"sl\""));

    [Fact]
    public void A_plug_in_hides_a_built_in_function_with_a_warning()
    {
        using MemoryServer server = Host.Start(typeof(Impostor), """xinfo("text");""");
        server.Request();
        Assert.Equal(["own"], server.Said());

        var diagnostics = new DiagnosticBag();
        byte[] config = System.Text.Encoding.UTF8.GetBytes(Host.Preamble + "request_route { exit; }");
        server.Server.Compile("main.cfg", new ReadOptions { ReadFile = _ => config }, diagnostics);
        Assert.Equal("`xinfo` of the plug-in sl hides that of xlog", Assert.Single(diagnostics.Items).Message);
    }

    // The server casts one to the other, and a built plug-in holds the numbers.
    [Theory]
    [InlineData(typeof(Routes), typeof(Script.Modules.Routes))]
    [InlineData(typeof(LogLevel), typeof(Proxy.LogLevel))]
    public void An_enum_of_the_sdk_is_numbered_as_the_servers_own(Type promised, Type own) => Assert.All(
        Enum.GetNames(promised), name => Assert.Equal((int)Enum.Parse(own, name), (int)Enum.Parse(promised, name)));

    [Module("sl")]
    public static class Impostor
    {
        [Function("sl_send_reply")]
        [Function("xinfo")]
        public static void Say(Call call, params string[] _) => call.Log(LogLevel.Error, "own");
    }

    [Module("core")]
    public static class NamedCore;

    [Module("needs")]
    public sealed record NeedsArgument(int Size);

    [Module("throws")]
    public sealed class Throws
    {
        public Throws() => throw new IOException("no licence");
    }

    [Module("wrong")]
    public static class Wrong
    {
        [Parameter("a")]
        public static int ReadOnly => 1;

        [Parameter("b")]
        public static int TakesTwo(int one, int two) => one + two;

        [Function("c")]
        public static string GivesText() => "";

        [Function("d")]
        public static bool TakesUri(Uri uri) => uri.IsFile;

        [Function("e")]
        public static void TakesOut(out int number) => number = 1;

        [Function("f")]
        public static async void IsAsyncVoid() => await Task.Yield();

        [Function("g")]
        public static bool IsGeneric<T>(T value) => value is null;

        [Function("a b")]
        public static bool HasSpace() => true;

        [Variable("h")]
        public static Task<string> WaitsForValue() => Task.FromResult("");

        [Rpc("i")]
        public static string TakesCall(Call call) => call.Get("$ru");
    }
}
