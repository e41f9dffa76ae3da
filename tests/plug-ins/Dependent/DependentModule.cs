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
}
