using Acme;
using Tandem.Sdk;

namespace Dependent;

/// <summary>A plug-in that needs a library beside it.</summary>
[Module("dependent")]
public sealed class DependentModule
{
    private readonly AcmeModule _library = new();

    [Variable("library_header")]
    public string Header() => _library.Header;

    /// <summary>Makes the mistake that would end any other .NET process, and waits for that thread's end.</summary>
    [Function("throw_on_a_thread")]
    public static void ThrowOnThread()
    {
        var thread = new Thread(() => throw new IOException("stray"));
        thread.Start();
        thread.Join();
    }
}
