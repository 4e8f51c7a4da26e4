import com.lowagie.text.Rectangle;
import com.lowagie.text.pdf.*;
import java.util.*;

/** Appends a visible signature as the tools built on iText do. OpenSSL makes it, with the key in a PEM file. */
public class SignWithIText {
    private static final int ROOM = 10_000;

    public static void main(String[] arguments) throws Exception {
        PdfReader reader = new PdfReader(System.in);
        PdfSignatureAppearance look = PdfStamper.createSignature(reader, System.out, '\0', null, true)
            .getSignatureAppearance();
        look.setAcro6Layers(true);
        look.setLayer2Text("Firmado");
        look.setVisibleSignature(new Rectangle(10, 10, 90, 40), 1, null);
        look.setCryptoDictionary(new PdfSignature(PdfName.ADOBE_PPKLITE, new PdfName("ETSI.CAdES.detached")));
        look.preClose(new HashMap<>(Map.of(PdfName.CONTENTS, 2 * ROOM + 2)));
        Process openssl = new ProcessBuilder(
            "openssl", "cms", "-sign", "-cades", "-binary", "-outform", "DER", "-signer", arguments[0]).start();
        try (var input = openssl.getOutputStream()) {
            look.getRangeStream().transferTo(input);
        }
        byte[] signature = Arrays.copyOf(openssl.getInputStream().readAllBytes(), ROOM);
        PdfDictionary contents = new PdfDictionary();
        contents.put(PdfName.CONTENTS, new PdfString(signature).setHexWriting(true));
        look.close(contents);
    }
}
