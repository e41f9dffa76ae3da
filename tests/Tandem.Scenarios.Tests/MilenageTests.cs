using Tandem.Scenarios.Authentication;
using Tandem.Scenarios.Calls;

namespace Tandem.Scenarios.Tests;

/// <summary>The values are those of test set 1 in 3GPP TS 35.208.</summary>
public sealed class MilenageTests
{
    private static readonly byte[] Key = Convert.FromHexString("465b5ce8b199b49faa5f0a2ee238a6bc");
    private static readonly byte[] OperatorKey = Convert.FromHexString("cdc202d5123e20f62b6d676ac72cb318");

    private static readonly byte[] Nonce = ByteText.BytesOf(Convert.ToBase64String(
        Convert.FromHexString("23553cbe9637a89d218ae64dae47bf35" + "55f328b43577" + "b9b9" + "4a9ffac354dfafb3")));

    [Fact]
    public void The_response_is_that_of_the_standard() =>
        Assert.Equal("a54211d5e3ba50bf", Convert.ToHexStringLower(Milenage.Respond(Key, OperatorKey, Nonce)));

    [Fact]
    public void A_network_that_has_another_key_gets_no_response() =>
        Assert.Contains(
            "MAC differs",
            Assert.Throws<CallException>(() => Milenage.Respond(OperatorKey, OperatorKey, Nonce)).Message);
}
